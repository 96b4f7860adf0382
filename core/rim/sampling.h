/* Rims whose nodes are samples of closed splines. */
#pragma once

#include <heleshaw/mesh.h>

/* A spline through each loop of a rim. */
GPtrArray *splines_through(const HsRim *rim, double corner_turn);

/* Places `n_nodes` nodes on the splines, with one on each corner that so many nodes can resolve. Their distances are in
 * proportion to `spacing`, which is given at the splines' points, loop after loop; NULL means even. */
HsRim *splines_sample(const GPtrArray *splines, int order, int n_nodes, const double *spacing);

/* The number of nodes for which the distances between them would equal `spacing`. */
double splines_count_nodes(const GPtrArray *splines, const double *spacing);
