/* The Lagrange element of each order, on the reference triangle with corners (0, 0), (1, 0) and (0, 1), and on the
 * reference edge from (0, 0) to (1, 0). The reference coordinates are called u and v.
 *
 * An edge has its nodes at the Gauss-Lobatto points, from one end to the other. A triangle has its three vertices, then
 * the nodes within its sides 01, 12 and 20, and last its interior nodes, which are those of Blyth and Pozrikidis. */
#pragma once

#include "element/order.h"

/* The values of some functions at the quadrature points, in both layouts. Rows are padded with zeros. */
typedef struct {
  const double *by_point; /* function a at point k is at [k * node_stride + a] */
  const double *by_node;  /* and at [a * point_stride + k] */
} PointTable;

typedef struct {
  int order, dimension;
  int n_nodes, n_points;
  int node_stride, point_stride; /* the same two counts, padded */
  HsVec2 nodes[MAX_NODES_PADDED], points[MAX_POINTS_PADDED];
  double weights[MAX_POINTS_PADDED];
  double parameters[MAX_EDGE_NODES], scales[MAX_EDGE_NODES]; /* of an edge's nodes, for lagrange_at() */
  PointTable basis, du, dv; /* the basis functions and their derivatives; on an edge, dv is zero. The rows of
                               dv.by_point follow those of du.by_point */

  /* Integrals over the reference element. Matrices have rows of node_stride entries. */
  double integrals[MAX_NODES_PADDED]; /* of each basis function */
  const double *mass;                 /* of products of two */
  const double *derivative;           /* of basis function a times du of b */
  const double *stiffness;            /* three matrices, one after another: of du du, of du dv + dv du, and of dv dv */

  /* Polynomials that are orthonormal on the element, in the order of their degrees. */
  PointTable modes;
  const double *basis_of_modes; /* row m has the coefficient of mode m in each basis function */
  /* Row k has what a value at point k adds at each node, in the best fit of degree order - 1, or 1 if that is more. */
  const double *fit;

  /* A cell of an even order divides into quadratic triangles on the same nodes. These are the six nodes of each. */
  int quadratic_triangles[6 * MAX_ELEMENT_ORDER * MAX_ELEMENT_ORDER / 4];
} Reference;

/* Each is made when it is first asked for, and lasts as long as the process. */
extern const Reference *made_references[2][MAX_ELEMENT_ORDER + 1];
const Reference *reference_make(int order, int dimension);

static inline const Reference *reference_of(int order, int dimension) {
  const Reference *made = g_atomic_pointer_get(&made_references[dimension - 1][order]);
  return made ? made : reference_make(order, dimension);
}
static inline const Reference *reference_cell(int order) { return reference_of(order, 2); }
static inline const Reference *reference_edge(int order) { return reference_of(order, 1); }

/* The product that sets entry (a, b) of a matrix to sum_k tests[k][a] trials[k][b], for two tables of n padded rows. */
static inline Product sum_over_points(const Reference *reference, int n, const double *tests, const double *trials,
                                      double *matrix) {
  Strided left = {.entries = tests,
                  .n_rows = reference->n_nodes,
                  .n_columns = n,
                  .row_stride = 1,
                  .column_stride = reference->node_stride};
  return packed_product(left, trials, reference->node_stride, matrix);
}

/* The number of modes up to a degree. */
int reference_n_modes(const Reference *reference, int degree);

/* The basis functions at any point. `values` needs room for node_stride entries. */
void reference_basis(const Reference *reference, HsVec2 point, double *values);

/* Their gradients in the reference coordinates, at any point of a cell. */
void reference_gradients(const Reference *reference, HsVec2 point, HsVec2 *gradients);

/* The number in a cell of the node that is j steps along a side, for j from 0 to the order. */
static inline int cell_side_node(int order, int side, int j) {
  return j == 0 ? side : j == order ? (side + 1) % 3 : 3 + side * (order - 1) + j - 1;
}

/* The nodes of a cell that it shares with its neighbours come first, and there are this many. */
static inline int cell_boundary_nodes(int order) { return 3 * order; }

static inline int quadratic_triangles_in_cell(int order) { return order * order / 4; }
