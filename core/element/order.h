/* The orders of element that there are, and the sizes that follow from them. */
#pragma once

#include "base/dense.h"

#include <heleshaw/fem.h>

enum {
  MAX_ELEMENT_ORDER = 8,
  /* HsCell, HsEdge, HsLocation and the cells of a frame hold elements up to this order. */
  QUADRATIC = 2,
  /* The orders of a plugin or a program that has not declared any. */
  LOW_ORDERS = HS_ORDER_1 | HS_ORDER_2,
  /* Arrays of these lengths hold the nodes or the quadrature points of any element, with their padding. */
  MAX_EDGE_NODES = HS_MOST_EDGE_NODES,
  MAX_NODES_PADDED = PADDED((MAX_ELEMENT_ORDER + 1) * (MAX_ELEMENT_ORDER + 2) / 2),
  MAX_POINTS_PADDED = PADDED(58), /* the largest rule of triangle_rules.c */
};

/* The orders are 1 and the even numbers, since a frame divides each cell into quadratic triangles. */
static inline gboolean is_element_order(int order) {
  return order == 1 || (order > 0 && order <= MAX_ELEMENT_ORDER && order % 2 == 0);
}

/* An order's flag among HS_ORDER_1, HS_ORDER_2 and so on. */
static inline int order_flag(int order) { return 1 << (order / 2); }

static inline gboolean is_high_order(int order) { return order > QUADRATIC; }

/* The shape of cells, and whether they fit into a narrow place, depend on the lengths of edges and not on how many
 * nodes each has. Rules about those are stated for the node spacing that a quadratic edge of the same length would
 * have, which is the true spacing times this factor. */
static inline double quadratic_spacing_factor(int order) {
  return is_high_order(order) ? order / (double)QUADRATIC : 1;
}

/* The fewest nodes that a loop of the rim gets, unless the total forbids it. */
static inline int least_loop_nodes(int order) { return (int)(16 * quadratic_spacing_factor(order)); }

/* How fast the wanted length of edges grows with the distance from a place that needs short ones. Cells of high order
 * resolve a singularity from much closer, and so can be graded steeply towards it. */
static inline double size_growth(int order) { return is_high_order(order) ? (order == 4 ? 0.5 : 0.8) : 0.2; }

/* The least count of rim nodes, from `count` up, that is even and makes whole edges. */
static inline int round_up_to_edges(int order, double count) {
  return MAX(order, QUADRATIC) * (int)ceil(count / MAX(order, QUADRATIC));
}
