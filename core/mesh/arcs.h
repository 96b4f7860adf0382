/* The free rim in a chamber, as arcs: closed loops, and curves from one contact point to another. The walls that the
 * fluid wets follow from them. */
#pragma once

#include "mesh/chamber.h"

typedef struct {
  Path *path;
  double from, to;
  gboolean closed;
  int first_node; /* in the rim that it was taken from, or -1 */
} Arc;

/* An empty GArray of Arc, which owns their paths. */
GArray *arcs_new(void);

/* Adds an arc, which takes a reference to its path. */
void arcs_add(GArray *arcs, Arc arc);

/* Adds the arc through these points, of which an open one has both its ends. */
void arcs_add_through(GArray *arcs, int n_points, const HsVec2 *points, gboolean closed, int first_node);

/* In the order of their first nodes. */
GArray *arcs_of_rim(const HsRim *rim);

/* Adds the parts of a path that are inside the chamber. One that runs along a wall is not. */
void arcs_add_clipped(GArray *arcs, const Chamber *chamber, Path *path);

/* Points along an arc, at most `longest` apart. */
GArray *arc_points(const Arc *arc, double longest);

/* The node at which an arc that was taken from this rim ends: its second contact point, or its last node. */
int arc_last_node(const Arc *arc, const HsRim *rim);

/* A part of a loop: an arc, or a part of a piece of wall. */
typedef struct {
  Span span;
  int arc, piece; /* one of them is -1 */
} Run;

/* Closes the arcs along the walls, and returns a GArray of Run for each loop. A wall that no arc meets is a loop of its
 * own if `wet` says so. There are no loops if starts and ends do not alternate along a wall. The chamber may be NULL if
 * all arcs are closed. */
GPtrArray *arcs_close(const GArray *arcs, const Chamber *chamber, const gboolean *wet);
