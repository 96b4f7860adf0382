/* Reading back the frames that a run wrote. */
#pragma once

#include <heleshaw/mesh.h>

/* The time of each frame in a results folder, as doubles. */
GArray *frames_read_times(const char *directory, GError **error);

typedef struct {
  HsMesh mesh; /* enough of one to locate points in: it has no drops */
  HsRim *rim;
  GPtrArray *loops;   /* the free rim, as hs_points_read_rim() gives it */
  GHashTable *arrays; /* GBytes, by name */
  HsVec2 *x;
} Frame;

/* `name` is for messages. */
Frame *frame_parse(const char *name, const char *text, gsize length, GError **error);
Frame *frame_read(const char *directory, int index, GError **error);
void frame_free(Frame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Frame, frame_free)

/* NULL if the frame has no such field of one component. */
const double *frame_field(const Frame *frame, const char *name);
