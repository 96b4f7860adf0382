/* The initial outline: the loops that shapes trace, checked and turned into a rim. */
#pragma once

#include "outline/imported.h"

#include <heleshaw/shape.h>

struct HsOutline {
  GPtrArray *loops;       /* arrays of HsVec2 */
  GPtrArray *splines;     /* one for each loop, once the outline is closed */
  double polygon_area;    /* the area inside the points when they are joined by straight lines */
  ImportedMesh *imported; /* the first triangulation that a shape added, or NULL */
};

HsOutline *outline_new(void);
void outline_free(HsOutline *outline);

/* Cleans, checks and orients the loops, with the fluid inside them or outside. On failure, `culprit` is the loop at
 * fault. */
gboolean outline_finish(HsOutline *outline, gboolean outside, int *culprit, GError **error);

/* A rim of `n_nodes` evenly spaced nodes, or the imported mesh's boundary if that has this many nodes. */
HsRim *outline_rim(const HsOutline *outline, int order, int n_nodes);

/* A rim on the outline whose nodes are `spacing` apart. The spacing is given at the nodes of `guide`, which is another
 * rim on the same outline. */
HsRim *outline_spaced_rim(const HsOutline *outline, const HsRim *guide, const double *spacing);

/* How many rim nodes the imported mesh has at this order; 0 unless there is one and it is the whole outline. */
int outline_imported_nodes(const HsOutline *outline, int order);
