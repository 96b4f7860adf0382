#include "element/element.h"

#include <string.h>

static CellGeometry own_geometry(Element *element) {
  return (CellGeometry){.weight = element->own.weight, .grad_u = element->own.grad_u, .grad_v = element->own.grad_v};
}

static void map_cell(Element *element, const HsMesh *mesh, int index) {
  element->reference = reference_cell(mesh->order);
  element->nodes = hs_mesh_cell(mesh, index);
  element->geometry = mesh_keeps_geometry(mesh) ? mesh_geometry(mesh)->cells[index] : own_geometry(element);
  if (!mesh_keeps_geometry(mesh))
    cell_geometry_compute(mesh, element->nodes, &element->geometry);
}

static void map_edge(Element *element, const HsRim *rim, int index) {
  Edge edge;
  edge_at(&edge, rim, index);
  element->reference = reference_edge(rim->order);
  element->nodes = memcpy(element->own.nodes, edge.nodes, sizeof edge.nodes);
  element->geometry = own_geometry(element);
  for (int k = 0; k < edge.n_points; k++) {
    element->own.weight[k] = hs_rim_edge_is_free(rim, index) ? edge.weight[k] : 0;
    element->own.grad_u[k] = hs_scale(edge.per_length[k], edge.tangent[k]);
    element->own.grad_v[k] = hs_vec2(0, 0);
  }
}

void element_at(Element *element, const HsMesh *mesh, Support support, int index) {
  if (support == ON_RIM)
    map_edge(element, &mesh->rim, index);
  else
    map_cell(element, mesh, index);
  element->weight = element->geometry.weight;
  element->n_nodes = element->reference->n_nodes;
  element->n_points = element->reference->n_points;
}

int support_n_points(const HsMesh *mesh, Support support) {
  return (support == ON_RIM ? reference_edge : reference_cell)(mesh->order)->n_points;
}

double element_spacing(const Element *element) {
  double size = 0;
  for (int k = 0; k < element->n_points; k++)
    size += element->weight[k];
  return (element->reference->dimension == 1 ? size : sqrt(4 / sqrt(3) * size)) / element->reference->order;
}

/* Gathers a field's values less that at the first node, which it returns. Sums of these differences are exact for a
 * constant, and lose no digits to a large mean. */
static inline double gather_differences(const Element *element, const double *field, double *local) {
  double first = field[element->nodes[0]];
  for (int a = 0; a < element->n_nodes; a++)
    local[a] = field[element->nodes[a]] - first;
  return first;
}

void element_values(const Element *element, const double *field, double *at_points) {
  const Reference *reference = element->reference;
  double local[MAX_NODES_PADDED], first = gather_differences(element, field, local);
  dense_set(row_vector(element->n_nodes, local), reference->basis.by_node, reference->point_stride, at_points);
  for (int k = 0; k < element->n_points; k++)
    at_points[k] += first;
}

void element_vectors(const Element *element, const HsVec2 *field, HsVec2 *at_points) {
  int stride = element->reference->point_stride;
  HsVec2 local[MAX_NODES_PADDED], first = field[element->nodes[0]];
  double components[2 * MAX_POINTS_PADDED];
  for (int a = 0; a < element->n_nodes; a++)
    local[a] = hs_sub(field[element->nodes[a]], first);
  dense_set(components_of(element->n_nodes, local), element->reference->basis.by_node, stride, components);
  for (int k = 0; k < element->n_points; k++)
    at_points[k] = hs_add(first, hs_vec2(components[k], components[stride + k]));
}

void element_gradients(const Element *element, const double *field, HsVec2 *at_points) {
  const Reference *reference = element->reference;
  double local[MAX_NODES_PADDED], du[MAX_POINTS_PADDED], dv[MAX_POINTS_PADDED];
  gather_differences(element, field, local);
  dense_set(row_vector(element->n_nodes, local), reference->du.by_node, reference->point_stride, du);
  dense_set(row_vector(element->n_nodes, local), reference->dv.by_node, reference->point_stride, dv);
  for (int k = 0; k < element->n_points; k++) {
    int g = gradient_index(&element->geometry, k);
    at_points[k] = hs_add_scaled(hs_scale(du[k], element->geometry.grad_u[g]), dv[k], element->geometry.grad_v[g]);
  }
}

HsVec2 element_basis_gradient(const Element *element, int k, int a) {
  const Reference *reference = element->reference;
  int entry = k * reference->node_stride + a, g = gradient_index(&element->geometry, k);
  return hs_add_scaled(hs_scale(reference->du.by_point[entry], element->geometry.grad_u[g]),
                       reference->dv.by_point[entry], element->geometry.grad_v[g]);
}

/* Adds sum_k factors[k] table[k][a] to the load of each node a. */
static void add_to_load(const Element *element, int n, const double *factors, const double *table, double *load) {
  double local[MAX_NODES_PADDED];
  dense_set(row_vector(n, factors), table, element->reference->node_stride, local);
  for (int a = 0; a < element->n_nodes; a++)
    load[element->nodes[a]] += local[a];
}

void element_test_values(const Element *element, const double *f, double *load) {
  double weighted[MAX_POINTS_PADDED];
  for (int k = 0; k < element->n_points; k++)
    weighted[k] = element->weight[k] * f[k];
  add_to_load(element, element->n_points, weighted, element->reference->basis.by_point, load);
}

/* The weight times the component of v along grad u at each point, and then the same along grad v. */
KERNEL_PART void pull_back(const Element *element, const HsVec2 *v, double *restrict along) {
  for (int k = 0; k < element->n_points; k++) {
    int g = gradient_index(&element->geometry, k);
    along[k] = element->weight[k] * hs_dot(v[k], element->geometry.grad_u[g]);
    along[element->n_points + k] = element->weight[k] * hs_dot(v[k], element->geometry.grad_v[g]);
  }
}

void element_test_gradients(const Element *element, const HsVec2 *v, double *load) {
  double along[2 * MAX_POINTS_PADDED];
  pull_back(element, v, along);
  add_to_load(element, 2 * element->n_points, along, element->reference->du.by_point, load);
}

void element_fit_nodes(const Element *element, const HsVec2 *at_points, HsVec2 *local) {
  int stride = element->reference->node_stride;
  double components[2 * MAX_NODES_PADDED];
  dense_set(components_of(element->n_points, at_points), element->reference->fit, stride, components);
  for (int a = 0; a < element->n_nodes; a++)
    local[a] = hs_vec2(components[a], components[stride + a]);
}

void cell_nodal_gradients(const HsMesh *mesh, int cell, const double *field, HsVec2 *local) {
  Element element = {0};
  element_at(&element, mesh, IN_BULK, cell);
  HsVec2 at_points[MAX_POINTS_PADDED];
  element_gradients(&element, field, at_points);
  element_fit_nodes(&element, at_points, local);
}

/* The determinant of a straight cell's map. */
static inline double determinant_of(const Element *element) {
  return element->weight[0] / element->reference->weights[0];
}

/* Sets a matrix to a combination of n others, which lie one after another. */
static void combine_matrices(const Element *element, int n, const double *factors, const double *references,
                             ElementMatrix *matrix) {
  dense_set(row_vector(n, factors), references, element->n_nodes * matrix->stride, matrix->entries);
}

/* The table of weight (mass phi_a + v.grad phi_a), by point. */
WIDE_KERNEL static void tabulate_tests(const Element *element, double mass, const HsVec2 *v, double *tests) {
  const Reference *reference = element->reference;
  const double *basis = reference->basis.by_point, *du = reference->du.by_point, *dv = reference->dv.by_point;
  int n = element->n_points, stride = reference->node_stride;
  double along[2 * MAX_POINTS_PADDED];
  if (v)
    pull_back(element, v, along);
  for (int k = 0; k < n; k++) {
    double with_basis = mass * element->weight[k], with_du = v ? along[k] : 0, with_dv = v ? along[n + k] : 0;
    for (int a = k * stride; a < (k + 1) * stride; a += N_LANES)
      *(Lanes *)(tests + a) = with_basis * LANES_AT(basis, a) + with_du * LANES_AT(du, a) + with_dv * LANES_AT(dv, a);
  }
}

void element_set_mass(const Element *element, double factor, ElementMatrix *matrix) {
  matrix->stride = element->reference->node_stride;
  if (element->geometry.is_straight) {
    combine_matrices(element, 1, &(double){factor * determinant_of(element)}, element->reference->mass, matrix);
    return;
  }
  double tests[MAX_POINTS_PADDED * MAX_NODES_PADDED] ON_A_LINE;
  tabulate_tests(element, factor, NULL, tests);
  const Product product = sum_over_points(element->reference, element->n_points, tests,
                                          element->reference->basis.by_point, matrix->entries);
  dense_set_product(&product);
}

void element_add_advection(const Element *element, double mass, const HsVec2 *v, ElementMatrix *matrix) {
  double tests[MAX_POINTS_PADDED * MAX_NODES_PADDED] ON_A_LINE;
  tabulate_tests(element, mass, v, tests);
  const Product product = sum_over_points(element->reference, element->n_points, tests,
                                          element->reference->basis.by_point, matrix->entries);
  dense_add_product(&product);
}

static gboolean is_uniform(const Element *element, const double *at_points) {
  for (int k = 1; k < element->n_points; k++)
    if (at_points[k] != at_points[0])
      return FALSE;
  return TRUE;
}

MatrixCombination element_diffusion(const Element *element, const double *coefficient, ElementMatrix *spare) {
  const Reference *reference = element->reference;
  spare->stride = reference->node_stride;
  if (element->geometry.is_straight && is_uniform(element, coefficient)) {
    double scale = coefficient[0] * determinant_of(element);
    HsVec2 u = element->geometry.grad_u[0], v = element->geometry.grad_v[0];
    return (MatrixCombination){
        3, {scale * hs_dot(u, u), scale * hs_dot(u, v), scale * hs_dot(v, v)}, reference->stiffness};
  }
  if (element->geometry.stiffness && is_uniform(element, coefficient))
    return (MatrixCombination){1, {coefficient[0]}, element->geometry.stiffness};
  integrate_stiffness(reference, &element->geometry, coefficient, spare->entries);
  return (MatrixCombination){1, {1}, spare->entries};
}

void element_set_diffusion(const Element *element, const double *coefficient, ElementMatrix *matrix) {
  MatrixCombination sum = element_diffusion(element, coefficient, matrix);
  if (sum.matrices != matrix->entries)
    combine_matrices(element, sum.n_terms, sum.factors, sum.matrices, matrix);
}

WIDE_KERNEL static void apply(const Element *element, const ElementMatrix *matrix, double factor, const double *field,
                              double *load) {
  int n = element->n_nodes;
  double local[MAX_NODES_PADDED], image[MAX_NODES_PADDED];
  for (int b = 0; b < matrix->stride; b++)
    local[b] = b < n ? field[element->nodes[b]] : 0;
  memset(image, 0, matrix->stride * sizeof(double));
  add_row_products(n, matrix->entries, matrix->stride, 0, local, image);
  for (int a = 0; a < n; a++)
    load[element->nodes[a]] += factor * image[a];
}

void element_apply(const Element *element, const ElementMatrix *matrix, double factor, const double *field,
                   double *load) {
  apply(element, matrix, factor, field, load);
}
