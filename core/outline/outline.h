/* The initial outline: the loops that shapes trace, checked and turned into a rim. */
#pragma once

#include "curves/path.h"
#include "outline/imported.h"

#include <heleshaw/shape.h>

/* The files of a study that may disagree on the direction of y. Either may be NULL. */
typedef struct {
  const char *mask, *points;
  int mask_height;
} PictureFiles;

struct HsOutline {
  HsOutlineRole role;
  GPtrArray *loops;       /* arrays of HsVec2 */
  GHashTable *corners;    /* the set of points that are corners however little the loop turns there */
  GPtrArray *origins;     /* by loop: the Instance of the shape that traced it, for a study's outline */
  GPtrArray *splines;     /* one for each loop, once the outline is closed */
  double polygon_area;    /* the area inside the points when they are joined by straight lines */
  ImportedMesh *imported; /* the first triangulation that a shape added, or NULL */
  PictureFiles files;
  double precision; /* of the places of corners that were traced or drawn, such as a pixel; otherwise 0 */
};

HsOutline *outline_new(void);
void outline_free(HsOutline *outline);

/* Makes a point of one of the loops a corner. */
void outline_mark_corner(HsOutline *outline, HsVec2 point);

/* Cleans, checks and orients the loops, with the fluid inside them or outside. On failure, `culprit` is the loop at
 * fault. */
gboolean outline_finish(HsOutline *outline, gboolean outside, int *culprit, GError **error);

/* One loop of a closed outline, as a new path. */
Path *outline_path(const HsOutline *outline, int loop);

/* A rim of `n_nodes` evenly spaced nodes, or the imported mesh's boundary if that has this many nodes. */
HsRim *outline_rim(const HsOutline *outline, int order, int n_nodes);

/* A rim on the outline whose nodes are `spacing` apart. The spacing is given at the nodes of `guide`, which is another
 * rim on the same outline. */
HsRim *outline_spaced_rim(const HsOutline *outline, const HsRim *guide, const double *spacing);

/* How many rim nodes the imported mesh has at this order; 0 unless there is one and it is the whole outline. */
int outline_imported_nodes(const HsOutline *outline, int order);
