/* Discretising a rim: placing its nodes along arcs, and along the walls that close the arcs into loops. */
#pragma once

#include "chamber/chamber.h"
#include "rim/gap_integrals.h"

/* The size function for rim edges, from a `spacing` at the nodes of a rim and from the chamber's own sources. At a
 * contact point, the size is also limited to the length of the wetted wall. No size is above `longest`. */
Sizes *edge_sizes_from_spacing(const HsRim *rim, const double *spacing, double longest);

/* The size function of the edges that a rim has. */
Sizes *edge_sizes_of_rim(const HsRim *rim);

/* The curves that a rim is to follow, and how to place nodes on them. */
typedef struct {
  const GArray *arcs;
  const Chamber *chamber;
  const HsRim *kept;   /* unless it is NULL, the arcs that were taken from this rim keep their nodes */
  const gboolean *wet; /* by wall: whether a wall that no arc meets is wet */
  int order;
  double offset; /* of the first node of a smooth closed arc, in edges */
} RimGeometry;

/* The size function for edges of one `length` along the arcs, with the chamber's own sources. */
Sizes *edge_sizes_even(RimGeometry geometry, double length, double longest);

/* A rim whose edges have the given sizes. `arc_of_node`, unless NULL, gets an array with each node's arc, or -1, for
 * the caller to free. Returns NULL if there is no fluid, if the arcs do not close, or if there would be too many
 * nodes. */
HsRim *discretize_arcs(RimGeometry geometry, Sizes *sizes, int **arc_of_node);

/* A new rim along the curves through the nodes of another, with these sizes and the same volumes. */
HsRim *discretize_again(const HsRim *rim, Sizes *sizes, const GapProfile *gap, GError **error);
