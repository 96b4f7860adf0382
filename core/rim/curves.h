/* The smooth curves that stand for a rim whenever it gets new nodes.
 *
 * Up to order 2, a cubic spline through the nodes is more accurate than the edges themselves. At higher orders it is
 * far less so, and the spline instead follows the edges in many short segments. */
#pragma once

#include <heleshaw/mesh.h>

/* A spline for each loop of a rim that is all free. */
GPtrArray *rim_splines(const HsRim *rim);

/* Interpolates values at the rim's nodes to the points of those splines. The caller frees the array. */
double *rim_values_on_splines(const HsRim *rim, const double *values);

/* Adds the arc along `n_edges` successive edges from a vertex. The arc is closed if they are the whole of a loop. */
void arcs_add_along_rim(GArray *arcs, const HsRim *rim, int vertex, int n_edges);

/* If these points are the nodes of a rim of high order, returns that rim, and otherwise NULL. Such nodes are known by
 * how they crowd towards the ends of their edges. The points of an open curve include both ends, and its rim is closed
 * by a last edge that counts as a wall. */
HsRim *rim_through_points(int n_points, const HsVec2 *points, gboolean closed);
