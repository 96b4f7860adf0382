/* An arc is a part of a path: a closed loop, or an open curve such as the free rim between two contact points. */
#pragma once

#include "curves/path.h"

typedef struct {
  Path *path;
  double from, to; /* the path's parameters at the two ends */
  gboolean closed;
  int first_node; /* the first node in the rim that the arc was taken from, or -1 */
} Arc;

/* An empty GArray of Arc, which owns their paths. */
GArray *arcs_new(void);

/* Adds an arc, which takes a reference to its path. */
void arcs_add(GArray *arcs, Arc arc);

/* Adds the arc through these points. For an open arc, the points include both ends. */
void arcs_add_through(GArray *arcs, int n_points, const HsVec2 *points, gboolean closed, int first_node);

/* Points along an arc, at most `longest` apart. */
GArray *arc_points(const Arc *arc, double longest);
