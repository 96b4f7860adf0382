/* Isoparametric Lagrange elements, evaluated at their quadrature points. */
#pragma once

#include <heleshaw/mesh.h>

G_BEGIN_DECLS

/* The integral of a nodal field over the fluid. */
double hs_integral(const HsMesh *mesh, const double *field);

/* Add factor * (field, q), and factor * (grad field, grad q), to `load`, for every basis function q. */
void hs_add_mass_product(const HsMesh *mesh, double factor, const double *field, double *load);
void hs_add_stiffness_product(const HsMesh *mesh, double factor, const double *field, double *load);

/* ---- Elements of any order ---- */

/* No edge has more nodes than this. */
enum { HS_MOST_EDGE_NODES = 9 };

/* A cell or a rim edge, with a quadrature rule that is exact to degree 2 * order. An edge has its nodes in rim order.
 * The arrays are valid until the element is next set, and later releases may append members. */
typedef struct {
  int n_nodes, n_points;
  const int *nodes;
  const double *weight;           /* by point; the weights sum to the cell's area or the edge's length */
  const double *const *basis;     /* [point][node] */
  const HsVec2 *const *gradient;  /* of a cell, [point][node]: the basis functions' gradients */
  const double *const *slope;     /* of an edge, [point][node]: the basis functions' derivatives in arc length */
  const HsVec2 *tangent, *normal; /* of an edge, by point */
} HsElement;

/* One element serves a whole loop over the cells or the edges. */
HsElement *hs_element_new(void);
void hs_element_free(HsElement *element);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsElement, hs_element_free)

void hs_element_at_cell(HsElement *element, const HsMesh *mesh, int index);
void hs_element_at_edge(HsElement *element, const HsRim *rim, int index);

static inline double hs_element_value(const HsElement *element, int point, const double *field) {
  double sum = 0;
  for (int a = 0; a < element->n_nodes; a++)
    sum += element->basis[point][a] * field[element->nodes[a]];
  return sum;
}

static inline HsVec2 hs_element_vector(const HsElement *element, int point, const HsVec2 *field) {
  HsVec2 sum = {0, 0};
  for (int a = 0; a < element->n_nodes; a++)
    sum = hs_add_scaled(sum, element->basis[point][a], field[element->nodes[a]]);
  return sum;
}

/* The element must be a cell. */
static inline HsVec2 hs_element_gradient(const HsElement *element, int point, const double *field) {
  HsVec2 sum = {0, 0};
  for (int a = 1; a < element->n_nodes; a++)
    sum = hs_add_scaled(sum, field[element->nodes[a]] - field[element->nodes[0]], element->gradient[point][a]);
  return sum;
}

/* ---- Elements of order 1 and 2 only. On a mesh of higher order, their weights are NAN. ---- */

enum { HS_CELL_NODES = 6, HS_CELL_POINTS = 6, HS_EDGE_NODES = 3, HS_EDGE_POINTS = 3 };

/* A triangle. Its quadrature rule has as many points as it has nodes, and is exact to degree 2 * order. */
typedef struct {
  int n_nodes, n_points;
  const int *nodes;
  double weight[HS_CELL_POINTS];                  /* sums to the cell's area */
  const double (*basis)[HS_CELL_NODES];           /* [point][node] */
  HsVec2 gradient[HS_CELL_POINTS][HS_CELL_NODES]; /* [point][node] */
} HsCell;

void hs_cell_at(HsCell *cell, const HsMesh *mesh, int index);

static inline double hs_cell_value(const HsCell *cell, int point, const double *field) {
  double sum = 0;
  for (int a = 0; a < cell->n_nodes; a++)
    sum += cell->basis[point][a] * field[cell->nodes[a]];
  return sum;
}

static inline HsVec2 hs_cell_vector(const HsCell *cell, int point, const HsVec2 *field) {
  HsVec2 sum = {0, 0};
  for (int a = 0; a < cell->n_nodes; a++)
    sum = hs_add_scaled(sum, cell->basis[point][a], field[cell->nodes[a]]);
  return sum;
}

static inline HsVec2 hs_cell_gradient(const HsCell *cell, int point, const double *field) {
  HsVec2 sum = {0, 0};
  for (int a = 1; a < cell->n_nodes; a++)
    sum = hs_add_scaled(sum, field[cell->nodes[a]] - field[cell->nodes[0]], cell->gradient[point][a]);
  return sum;
}

/* A rim edge, its nodes in rim order. Its Gauss rule has as many points as it has nodes. */
typedef struct {
  int n_nodes, n_points;
  int nodes[HS_EDGE_NODES];
  double weight[HS_EDGE_POINTS]; /* sums to the edge's length */
  HsVec2 tangent[HS_EDGE_POINTS], normal[HS_EDGE_POINTS];
  const double (*basis)[HS_EDGE_NODES];        /* [point][node] */
  double slope[HS_EDGE_POINTS][HS_EDGE_NODES]; /* the basis functions' derivatives in arc length */
} HsEdge;

void hs_edge_at(HsEdge *edge, const HsRim *rim, int index);

static inline double hs_edge_value(const HsEdge *edge, int point, const double *field) {
  double sum = 0;
  for (int a = 0; a < edge->n_nodes; a++)
    sum += edge->basis[point][a] * field[edge->nodes[a]];
  return sum;
}

static inline HsVec2 hs_edge_vector(const HsEdge *edge, int point, const HsVec2 *field) {
  HsVec2 sum = {0, 0};
  for (int a = 0; a < edge->n_nodes; a++)
    sum = hs_add_scaled(sum, edge->basis[point][a], field[edge->nodes[a]]);
  return sum;
}

G_END_DECLS
