/* One cell or rim edge with its quadrature, and the operators that every equation is built from. Only these operators
 * know the order and the geometry. The gradients on an edge point along it.
 *
 * An array "at the points" has an entry for each quadrature point, and room for MAX_POINTS_PADDED. A *local* array has
 * an entry for each node of the element, and room for MAX_NODES_PADDED. The basis function of node a is phi_a. */
#pragma once

#include "element/geometry.h"
#include "element/support.h"

typedef struct {
  const Reference *reference;
  int n_nodes, n_points;
  const int *nodes;
  const double *weight; /* sums to the element's area or length; it is zero on an edge that lies on a wall */

  /* The rest is for the operators. */
  CellGeometry geometry;
  struct {
    double weight[MAX_POINTS_PADDED];
    HsVec2 grad_u[MAX_POINTS_PADDED], grad_v[MAX_POINTS_PADDED];
    int nodes[MAX_EDGE_NODES];
  } own; /* the arrays of an edge, or of a cell whose mesh has no geometry */
} Element;

void element_at(Element *element, const HsMesh *mesh, Support support, int index);

/* The number of quadrature points of each element. */
int support_n_points(const HsMesh *mesh, Support support);

/* The distance between an element's nodes, if they were evenly spaced. */
double element_spacing(const Element *element);

/* ---- From a field on all the nodes to the points ---- */

void element_values(const Element *element, const double *field, double *at_points);
void element_vectors(const Element *element, const HsVec2 *field, HsVec2 *at_points);
void element_gradients(const Element *element, const double *field, HsVec2 *at_points);

/* The gradient of phi_a at point k. */
HsVec2 element_basis_gradient(const Element *element, int k, int a);

/* ---- From the points to the nodes ---- */

/* Add (f, phi_a), and (v, grad phi_a), to a field on all the nodes. */
void element_test_values(const Element *element, const double *f, double *load);
void element_test_gradients(const Element *element, const HsVec2 *v, double *load);

/* The local values of the polynomial that best fits vectors at the points, among those of the degree of a gradient. */
void element_fit_nodes(const Element *element, const HsVec2 *at_points, HsVec2 *local);

/* The local values of a field's gradient in one cell. */
void cell_nodal_gradients(const HsMesh *mesh, int cell, const double *field, HsVec2 *local);

/* ---- Element matrices ---- */

/* Entry (a, b) is entries[a * stride + b]. */
typedef struct {
  int stride;
  double entries[MAX_NODES_PADDED * MAX_NODES_PADDED] ON_A_LINE;
} ElementMatrix;

/* These set entry (a, b) to factor (phi_b, phi_a), or to (coefficient grad phi_b, grad phi_a) for a coefficient at the
 * points. The second needs no quadrature in a cell where the coefficient is uniform. */
void element_set_mass(const Element *element, double factor, ElementMatrix *matrix);
void element_set_diffusion(const Element *element, const double *coefficient, ElementMatrix *matrix);

/* The second matrix as a combination of others, which are the element's own or else are written to `spare`. */
MatrixCombination element_diffusion(const Element *element, const double *coefficient, ElementMatrix *spare);

/* Adds (phi_b, mass phi_a + v.grad phi_a) to entry (a, b), for a velocity v at the points. */
void element_add_advection(const Element *element, double mass, const HsVec2 *v, ElementMatrix *matrix);

/* Adds factor times the matrix's product with a field to a load. Both are on all the nodes. */
void element_apply(const Element *element, const ElementMatrix *matrix, double factor, const double *field,
                   double *load);
