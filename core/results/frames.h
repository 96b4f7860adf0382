/* A stored frame is a frame that has been read back from its VTU file. */
#pragma once

#include <heleshaw/frames.h>

struct HsStoredFrame {
  HsMesh mesh;
  HsRim *rim;
  GPtrArray *loops;   /* the free rim, as hs_points_read_rim() gives it */
  GHashTable *arrays; /* GBytes, by name */
  GPtrArray *names;   /* of the fields */
  HsVec2 *x;          /* the nodes, to which `mesh` points */
  int *element_cells; /* the storage of frame_elements(); NULL until that is called */
};

/* Parses the text of a VTU file. `name` is for messages. */
HsStoredFrame *frame_parse(const char *name, const char *text, gsize length, GError **error);

/* NULL if the frame has no such field of one component. */
const double *frame_field(const HsStoredFrame *frame, const char *name);

/* Sets `elements` to the mesh that the run had, given its order, by putting the frame's quadratic triangles together
 * again. The frame owns the arrays. Returns FALSE if the triangles cannot have come from cells of that order. */
gboolean frame_elements(HsStoredFrame *frame, int order, HsMesh *elements);
