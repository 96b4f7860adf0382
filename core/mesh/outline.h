/* The initial outline: the loops that shapes trace, checked and turned into a rim. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/shape.h>

/* A triangulation that a shape offered. */
typedef struct {
  GArray *points;
  GArray *triangles;       /* three ints each, anticlockwise */
  GPtrArray *loops;        /* arrays of point numbers, fluid on the left */
  GHashTable *rim_middles; /* the point in the middle of each rim edge, if the cells are quadratic */
} Offer;

struct HsOutline {
  GPtrArray *loops;    /* arrays of HsVec2 */
  GPtrArray *splines;  /* one for each loop, once the outline is closed */
  double polygon_area; /* of the points joined by straight lines */
  Offer *offer;
};

HsOutline *outline_new(void);
void outline_free(HsOutline *outline);

/* Drops repeated points, the closing one among them, and refuses what cannot be an outline. */
gboolean clean_loop(GArray *loop, GError **error);

/* Arrays of HsVec2, as a rim of straight edges. */
HsRim *polygons_of(const GPtrArray *loops);

/* For each loop, whether it lies inside an odd number of others. The caller frees the array. */
gboolean *polygons_find_holes(const HsRim *polygons);

/* Cleans, checks and orients the loops, with the fluid inside them or outside. On failure, `culprit` is the loop at
 * fault. */
gboolean outline_close(HsOutline *outline, gboolean outside, int *culprit, GError **error);

/* A number of rim nodes that resolves the outline's bends and necks. */
int outline_suggest_nodes(const HsOutline *outline, int order);

/* How many waves the curvature has along the outline. */
int outline_count_waves(const HsOutline *outline);

HsRim *outline_rim(const HsOutline *outline, int order, int n_nodes);

/* A rim on the outline whose nodes are `spacing` apart, which is given at the nodes of `guide`, another such rim. */
HsRim *outline_spaced_rim(const HsOutline *outline, const HsRim *guide, const double *spacing);

/* The first mesh inside outline_rim(). */
Mesh *outline_mesh(const HsOutline *outline, const HsRim *rim, double grading, GError **error);

void offer_free(Offer *offer);

/* How many rim nodes the offered mesh has at this order; 0 unless it is the whole outline. */
int offer_rim_nodes(const HsOutline *outline, int order);
HsRim *offer_rim(const Offer *offer, int order);
Mesh *offer_mesh(const Offer *offer, const HsRim *rim, GError **error);
