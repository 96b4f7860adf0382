/* One cell or rim edge with its quadrature, and the operators that every equation is built from. Only these operators
 * know the order and the geometry. The gradients on an edge point along it.
 *
 * An array "at the points" has an entry for each quadrature point, and room for MAX_POINTS_PADDED. A *local* array has
 * an entry for each node of the element, and room for MAX_NODES_PADDED. The basis function of node a is phi_a. */
#pragma once

#include "element/support.h"

typedef struct {
  const Reference *reference;
  int n_nodes, n_points;
  const int *nodes;
  double
      weight[MAX_POINTS_PADDED]; /* sums to the element's area or length; it is zero on an edge that lies on a wall */

  /* The rest is for the operators. A straight cell has only the first entry of each array. */
  gboolean is_straight;
  HsVec2 grad_u[MAX_POINTS_PADDED], grad_v[MAX_POINTS_PADDED]; /* of the reference coordinates, at the points */
  int edge_nodes[MAX_EDGE_NODES];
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

/* Adds (1, phi_a) to a field on all the nodes. */
void element_add_volumes(const Element *element, double *volumes);

/* The local values of the polynomial that best fits vectors at the points, among those of the degree of a gradient. */
void element_fit_nodes(const Element *element, const HsVec2 *at_points, HsVec2 *local);

/* The local values of a field's gradient in one cell. */
void cell_nodal_gradients(const HsMesh *mesh, int cell, const double *field, HsVec2 *local);

/* ---- Element matrices ---- */

/* Entry (a, b) is entries[a * stride + b]. */
typedef struct {
  int stride;
  double entries[MAX_NODES_PADDED * MAX_NODES_PADDED];
} ElementMatrix;

void element_matrix_clear(ElementMatrix *matrix, const Element *element);

/* These add factor (phi_b, phi_a), (coefficient grad phi_b, grad phi_a) and (v phi_b, grad phi_a) to entry (a, b). The
 * coefficient and v are given at the points. On a straight cell, the first two are multiples of reference matrices as
 * long as the coefficient is uniform. */
void element_add_mass(const Element *element, double factor, ElementMatrix *matrix);
void element_add_diffusion(const Element *element, const double *coefficient, ElementMatrix *matrix);
void element_add_advection(const Element *element, const HsVec2 *v, ElementMatrix *matrix);

/* Adds factor times the matrix's product with a field to a load. Both are on all the nodes. */
void element_apply(const Element *element, const ElementMatrix *matrix, double factor, const double *field,
                   double *load);
