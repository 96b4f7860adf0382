#include "element/reference.h"

#include "element/polynomials.h"
#include "element/triangle_rules.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_legendre.h>
#include <string.h>

/* The number of the node that is i steps along u and j steps along v. */
static int lattice_node(int order, int i, int j) {
  if (j == 0)
    return cell_side_node(order, 0, i);
  if (i + j == order)
    return cell_side_node(order, 1, j);
  if (i == 0)
    return cell_side_node(order, 2, order - j);
  return cell_boundary_nodes(order) + (j - 1) * (order - 1) - j * (j - 1) / 2 + i - 1;
}

static void list_quadratic_triangles(int order, int (*triangles)[6]) {
  static const int steps[6][2] = {{0, 0}, {2, 0}, {0, 2}, {1, 0}, {1, 1}, {0, 1}};
  for (int j = 0; j < order; j += 2)
    for (int i = 0; i + j < order; i += 2) {
      for (int a = 0; a < 6; a++)
        (*triangles)[a] = lattice_node(order, i + steps[a][0], j + steps[a][1]);
      triangles++;
      if (i + j + 2 == order)
        continue;
      for (int a = 0; a < 6; a++)
        (*triangles)[a] = lattice_node(order, i + 2 - steps[a][0], j + 2 - steps[a][1]);
      triangles++;
    }
}

static void place_cell_nodes(Reference *cell) {
  int order = cell->order;
  double s[MAX_EDGE_NODES];
  lobatto_points(order, s);
  for (int j = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++) {
      double rest = s[order - i - j];
      gboolean on_side = i == 0 || j == 0 || i + j == order;
      cell->nodes[lattice_node(order, i, j)] =
          on_side ? hs_vec2(s[i], s[j]) : hs_vec2((1 + 2 * s[i] - s[j] - rest) / 3, (1 + 2 * s[j] - s[i] - rest) / 3);
    }
  if (order > 1)
    list_quadratic_triangles(order, (int(*)[6])cell->quadratic_triangles);
  cell->n_nodes = polynomial_count(order);
  cell->n_points = triangle_rule(order, cell->points, cell->weights);
}

static void place_edge_nodes(Reference *edge) {
  double *nodes = edge->parameters, points[MAX_EDGE_NODES];
  edge->n_nodes = edge->n_points = edge->order + 1;
  lobatto_points(edge->order, nodes);
  lagrange_scales(edge->n_nodes, nodes, edge->scales);
  gauss_rule(edge->n_points, 0, 0, points, edge->weights);
  for (int a = 0; a < edge->n_nodes; a++) {
    edge->nodes[a] = hs_vec2(nodes[a], 0);
    edge->points[a] = hs_vec2(points[a], 0);
  }
}

int reference_n_modes(const Reference *reference, int degree) {
  return reference->dimension == 2 ? polynomial_count(degree) : degree + 1;
}

static void modes_at(const Reference *reference, HsVec2 point, double *values, HsVec2 *gradients) {
  if (reference->dimension == 2) {
    dubiner_at(reference->order, point, values, gradients);
    return;
  }
  double slopes[MAX_EDGE_NODES];
  gsl_sf_legendre_Pl_deriv_array(reference->order, CLAMP(2 * point.x - 1, -1, 1), values, slopes);
  for (int m = 0; m <= reference->order; m++) {
    values[m] *= sqrt(2 * m + 1);
    gradients[m] = hs_vec2(2 * sqrt(2 * m + 1) * slopes[m], 0);
  }
}

void reference_basis(const Reference *reference, HsVec2 point, double *values) {
  double modes[MAX_NODES_PADDED];
  HsVec2 unused_gradients[MAX_NODES_PADDED];
  if (reference->dimension == 2)
    dubiner_values(reference->order, point, modes);
  else
    modes_at(reference, point, modes, unused_gradients);
  dense_set(row_vector(reference->n_nodes, modes), reference->basis_of_modes, reference->node_stride, values);
}

void reference_gradients(const Reference *reference, HsVec2 point, HsVec2 *gradients) {
  int stride = reference->node_stride;
  double modes[MAX_NODES_PADDED], components[2 * MAX_NODES_PADDED];
  HsVec2 of_modes[MAX_NODES_PADDED];
  modes_at(reference, point, modes, of_modes);
  dense_set(components_of(reference->n_nodes, of_modes), reference->basis_of_modes, stride, components);
  for (int a = 0; a < reference->n_nodes; a++)
    gradients[a] = hs_vec2(components[a], components[stride + a]);
}

static double *rows_new(const Reference *reference, int n_rows) {
  return lines_new0((gsize)n_rows * reference->node_stride);
}

/* The coefficients of the basis functions are the inverse of the modes' values at the nodes. */
static double *invert_vandermonde(const Reference *reference) {
  gsize n = reference->n_nodes;
  g_autofree double *vandermonde = g_new(double, n *n);
  HsVec2 unused_gradients[MAX_NODES_PADDED];
  for (gsize a = 0; a < n; a++)
    modes_at(reference, reference->nodes[a], vandermonde + a * n, unused_gradients);
  double *inverse = rows_new(reference, (int)n);
  gsl_matrix_view matrix = gsl_matrix_view_array(vandermonde, n, n),
                  result = gsl_matrix_view_array_with_tda(inverse, n, n, reference->node_stride);
  gsl_permutation *permutation = gsl_permutation_alloc(n);
  int sign = 0;
  gsl_linalg_LU_decomp(&matrix.matrix, permutation, &sign);
  gsl_linalg_LU_invert(&matrix.matrix, permutation, &result.matrix);
  gsl_permutation_free(permutation);
  return inverse;
}

static PointTable table_from(const Reference *reference, const double *by_point) {
  double *by_node = lines_new0((gsize)reference->n_nodes * reference->point_stride);
  for (int k = 0; k < reference->n_points; k++)
    for (int a = 0; a < reference->n_nodes; a++)
      by_node[a * reference->point_stride + k] = by_point[k * reference->node_stride + a];
  return (PointTable){.by_point = by_point, .by_node = by_node};
}

static void tabulate(Reference *reference) {
  int n = reference->n_nodes, stride = reference->node_stride;
  double *modes = rows_new(reference, reference->n_points), *basis = rows_new(reference, reference->n_points),
         *du = rows_new(reference, 2 * reference->n_points), *dv = du + (gsize)reference->n_points * stride;
  for (gsize k = 0; k < (gsize)reference->n_points; k++) {
    HsVec2 gradients[MAX_NODES_PADDED];
    modes_at(reference, reference->points[k], modes + k * stride, gradients);
    Strided derivatives = {.entries = &gradients[0].x, .n_rows = 1, .n_columns = n, .column_stride = 2};
    dense_set(row_vector(n, modes + k * stride), reference->basis_of_modes, stride, basis + k * stride);
    dense_set(derivatives, reference->basis_of_modes, stride, du + k * stride);
    derivatives.entries = &gradients[0].y;
    dense_set(derivatives, reference->basis_of_modes, stride, dv + k * stride);
  }
  reference->modes = table_from(reference, modes);
  reference->basis = table_from(reference, basis);
  reference->du = table_from(reference, du);
  reference->dv = table_from(reference, dv);
}

/* Adds the integral of f_a g_b to entry (a, b) of a matrix. */
static void add_products(const Reference *reference, PointTable f, PointTable g, double *matrix) {
  int stride = reference->node_stride;
  for (int k = 0; k < reference->n_points; k++)
    for (int a = 0; a < reference->n_nodes; a++)
      for (int b = 0; b < reference->n_nodes; b++)
        matrix[a * stride + b] += reference->weights[k] * f.by_point[k * stride + a] * g.by_point[k * stride + b];
}

static void integrate(Reference *reference) {
  gsize size = (gsize)reference->n_nodes * reference->node_stride;
  double *mass = lines_new0(size), *stiffness = lines_new0(3 * size), *derivative = lines_new0(size);
  add_products(reference, reference->basis, reference->basis, mass);
  add_products(reference, reference->du, reference->du, stiffness);
  add_products(reference, reference->du, reference->dv, stiffness + size);
  add_products(reference, reference->dv, reference->du, stiffness + size);
  add_products(reference, reference->dv, reference->dv, stiffness + 2 * size);
  dense_set(row_vector(reference->n_points, reference->weights), reference->basis.by_point, reference->node_stride,
            reference->integrals);
  add_products(reference, reference->basis, reference->du, derivative);
  reference->mass = mass;
  reference->derivative = derivative;
  reference->stiffness = stiffness;
}

static double *fit_matrix(const Reference *reference) {
  int stride = reference->node_stride, n_modes = reference_n_modes(reference, MAX(reference->order - 1, 1));
  double *fit = rows_new(reference, reference->n_points), modes[MAX_NODES_PADDED];
  HsVec2 unused_gradients[MAX_NODES_PADDED];
  for (int a = 0; a < reference->n_nodes; a++) {
    modes_at(reference, reference->nodes[a], modes, unused_gradients);
    for (int k = 0; k < reference->n_points; k++)
      for (int m = 0; m < n_modes; m++)
        fit[k * stride + a] += reference->weights[k] * reference->modes.by_point[k * stride + m] * modes[m];
  }
  return fit;
}

static Reference *reference_new(int order, int dimension) {
  Reference *reference = g_new0(Reference, 1);
  reference->order = order;
  reference->dimension = dimension;
  (dimension == 2 ? place_cell_nodes : place_edge_nodes)(reference);
  reference->node_stride = PADDED(reference->n_nodes);
  reference->point_stride = PADDED(reference->n_points);
  reference->basis_of_modes = invert_vandermonde(reference);
  tabulate(reference);
  integrate(reference);
  reference->fit = fit_matrix(reference);
  return reference;
}

const Reference *made_references[2][MAX_ELEMENT_ORDER + 1];

const Reference *reference_make(int order, int dimension) {
  G_LOCK_DEFINE_STATIC(references);
  const Reference **slot = &made_references[dimension - 1][order];
  G_LOCK(references);
  if (!g_atomic_pointer_get(slot))
    g_atomic_pointer_set(slot, reference_new(order, dimension));
  G_UNLOCK(references);
  return g_atomic_pointer_get(slot);
}
