/* Reading back the frames that a run wrote. */
#pragma once

#include <heleshaw/mesh.h>

G_BEGIN_DECLS

/* The time of each frame in a results folder, as doubles. Free with g_array_unref(). */
GArray *hs_stored_frame_times(const char *directory, GError **error);

typedef struct HsStoredFrame HsStoredFrame;

HsStoredFrame *hs_stored_frame_read(const char *directory, int index, GError **error);
void hs_stored_frame_free(HsStoredFrame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsStoredFrame, hs_stored_frame_free)

/* The frame's nodes, cells and rim. This mesh does not record drops, bodies of air or the chamber's walls, and every
 * port has the kind HS_RIM_FLUX_PORT. */
const HsMesh *hs_stored_frame_mesh(const HsStoredFrame *frame);

/* The names of the fields, ending in NULL. The frame owns them. */
const char *const *hs_stored_frame_names(const HsStoredFrame *frame);

/* A field's values by node, or NULL if there is no such field. A vector has three components, and the third is 0. */
const double *hs_stored_frame_field(const HsStoredFrame *frame, const char *name, int *n_components);

G_END_DECLS
