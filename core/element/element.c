#include "element/element.h"

#include "element/cell.h"

#include <string.h>

static void set_point(Element *element, int k, HsMat2 jacobian) {
  double determinant = hs_det(jacobian);
  element->weight[k] = element->reference->weights[k] * determinant;
  element->grad_u[k] = hs_scale(1 / determinant, hs_vec2(jacobian.yy, -jacobian.xy));
  element->grad_v[k] = hs_scale(1 / determinant, hs_vec2(-jacobian.yx, jacobian.xx));
}

static void map_cell(Element *element, const HsMesh *mesh, int index) {
  const Reference *reference = element->reference = reference_cell(mesh->order);
  CellMap map;
  cell_map_init(&map, mesh, element->nodes = hs_mesh_cell(mesh, index));
  element->is_straight = map.n_curved == 0;
  if (element->is_straight) {
    set_point(element, 0, map.affine);
    for (int k = 1; k < reference->n_points; k++)
      element->weight[k] = reference->weights[k] * hs_det(map.affine);
  } else
    for (int k = 0; k < reference->n_points; k++)
      set_point(element, k, cell_map_jacobian(&map, reference->points[k]));
}

static void map_edge(Element *element, const HsRim *rim, int index) {
  Edge edge;
  edge_at(&edge, rim, index);
  element->reference = reference_edge(rim->order);
  element->nodes = memcpy(element->edge_nodes, edge.nodes, sizeof edge.nodes);
  element->is_straight = FALSE;
  for (int k = 0; k < edge.n_points; k++) {
    element->weight[k] = hs_rim_edge_is_free(rim, index) ? edge.weight[k] : 0;
    element->grad_u[k] = hs_scale(edge.per_length[k], edge.tangent[k]);
    element->grad_v[k] = hs_vec2(0, 0);
  }
}

void element_at(Element *element, const HsMesh *mesh, Support support, int index) {
  if (support == ON_RIM)
    map_edge(element, &mesh->rim, index);
  else
    map_cell(element, mesh, index);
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

/* The entry of grad_u and grad_v that holds at point k. */
static inline int geometry_index(const Element *element, int k) { return element->is_straight ? 0 : k; }

/* Gathers a field's values less that at the first node, which it returns. Sums of these differences are exact for a
 * constant, and lose no digits to a large mean. Successive nodes' values are `stride` apart. */
static inline double gather_differences(const Element *element, const double *field, gsize stride, double *local) {
  double first = field[stride * element->nodes[0]];
  for (int a = 0; a < element->n_nodes; a++)
    local[a] = field[stride * element->nodes[a]] - first;
  return first;
}

/* Sets at_points to start + sum_a local_a f_a, for the functions f of a table. */
static inline void evaluate(const Reference *reference, PointTable table, const double *local, double start,
                            double *at_points) {
  for (int k = 0; k < reference->point_stride; k++)
    at_points[k] = start;
  dense_multiply_row(reference->n_nodes, local, table.by_node, reference->point_stride, at_points);
}

void element_values(const Element *element, const double *field, double *at_points) {
  double local[MAX_NODES_PADDED], first = gather_differences(element, field, 1, local);
  evaluate(element->reference, element->reference->basis, local, first, at_points);
}

void element_vectors(const Element *element, const HsVec2 *field, HsVec2 *at_points) {
  double local[MAX_NODES_PADDED], components[2][MAX_POINTS_PADDED];
  for (int axis = 0; axis < 2; axis++) {
    double first = gather_differences(element, (const double *)field + axis, 2, local);
    evaluate(element->reference, element->reference->basis, local, first, components[axis]);
  }
  for (int k = 0; k < element->n_points; k++)
    at_points[k] = hs_vec2(components[0][k], components[1][k]);
}

void element_gradients(const Element *element, const double *field, HsVec2 *at_points) {
  const Reference *reference = element->reference;
  double local[MAX_NODES_PADDED], du[MAX_POINTS_PADDED], dv[MAX_POINTS_PADDED];
  gather_differences(element, field, 1, local);
  evaluate(reference, reference->du, local, 0, du);
  evaluate(reference, reference->dv, local, 0, dv);
  for (int k = 0; k < element->n_points; k++) {
    int g = geometry_index(element, k);
    at_points[k] = hs_add_scaled(hs_scale(du[k], element->grad_u[g]), dv[k], element->grad_v[g]);
  }
}

HsVec2 element_basis_gradient(const Element *element, int k, int a) {
  const Reference *reference = element->reference;
  int entry = k * reference->node_stride + a, g = geometry_index(element, k);
  return hs_add_scaled(hs_scale(reference->du.by_point[entry], element->grad_u[g]), reference->dv.by_point[entry],
                       element->grad_v[g]);
}

static inline double *clear_local(const Element *element, double *local) {
  return memset(local, 0, element->reference->node_stride * sizeof(double));
}

static inline void scatter(const Element *element, double factor, const double *local, double *load) {
  for (int a = 0; a < element->n_nodes; a++)
    load[element->nodes[a]] += factor * local[a];
}

void element_test_values(const Element *element, const double *f, double *load) {
  const Reference *reference = element->reference;
  double weighted[MAX_POINTS_PADDED], local[MAX_NODES_PADDED];
  for (int k = 0; k < element->n_points; k++)
    weighted[k] = element->weight[k] * f[k];
  dense_multiply_row(element->n_points, weighted, reference->basis.by_point, reference->node_stride,
                     clear_local(element, local));
  scatter(element, 1, local, load);
}

/* The weight times the components of v along the gradients of the reference coordinates. */
static inline void pull_back(const Element *element, const HsVec2 *v, double *along_u, double *along_v) {
  for (int k = 0; k < element->n_points; k++) {
    int g = geometry_index(element, k);
    along_u[k] = element->weight[k] * hs_dot(v[k], element->grad_u[g]);
    along_v[k] = element->weight[k] * hs_dot(v[k], element->grad_v[g]);
  }
}

void element_test_gradients(const Element *element, const HsVec2 *v, double *load) {
  const Reference *reference = element->reference;
  double along_u[MAX_POINTS_PADDED], along_v[MAX_POINTS_PADDED], local[MAX_NODES_PADDED];
  pull_back(element, v, along_u, along_v);
  dense_multiply_row(element->n_points, along_u, reference->du.by_point, reference->node_stride,
                     clear_local(element, local));
  dense_multiply_row(element->n_points, along_v, reference->dv.by_point, reference->node_stride, local);
  scatter(element, 1, local, load);
}

/* The determinant of a straight cell's map. */
static inline double determinant_of(const Element *element) {
  return element->weight[0] / element->reference->weights[0];
}

void element_add_volumes(const Element *element, double *volumes) {
  const Reference *reference = element->reference;
  double local[MAX_NODES_PADDED];
  if (element->is_straight)
    scatter(element, determinant_of(element), reference->integrals, volumes);
  else {
    dense_multiply_row(element->n_points, element->weight, reference->basis.by_point, reference->node_stride,
                       clear_local(element, local));
    scatter(element, 1, local, volumes);
  }
}

void element_fit_nodes(const Element *element, const HsVec2 *at_points, HsVec2 *local) {
  int stride = element->reference->node_stride;
  double components[2 * MAX_NODES_PADDED];
  memset(components, 0, 2 * (gsize)stride * sizeof(double));
  dense_multiply(
      (Strided){
          .entries = &at_points->x, .n_rows = 2, .n_columns = element->n_points, .row_stride = 1, .column_stride = 2},
      element->reference->fit, stride, components);
  for (int a = 0; a < element->n_nodes; a++)
    local[a] = hs_vec2(components[a], components[stride + a]);
}

void cell_nodal_gradients(const HsMesh *mesh, int cell, const double *field, HsVec2 *local) {
  Element element;
  element_at(&element, mesh, IN_BULK, cell);
  HsVec2 at_points[MAX_POINTS_PADDED];
  element_gradients(&element, field, at_points);
  element_fit_nodes(&element, at_points, local);
}

static inline int matrix_size(const Element *element) { return element->n_nodes * element->reference->node_stride; }

void element_matrix_clear(ElementMatrix *matrix, const Element *element) {
  matrix->stride = element->reference->node_stride;
  memset(matrix->entries, 0, matrix_size(element) * sizeof(double));
}

/* Adds sum_k f_a(k) (with_g[k] g_b(k) + with_h[k] h_b(k)) to entry (a, b), for the functions f, g and h of three
 * tables. */
static void add_by_quadrature(const Element *element, PointTable f, const double *with_g, PointTable g,
                              const double *with_h, PointTable h, ElementMatrix *matrix) {
  int stride = matrix->stride;
  double right[MAX_POINTS_PADDED * MAX_NODES_PADDED];
  for (int k = 0; k < element->n_points; k++)
    for (int b = k * stride; b < (k + 1) * stride; b++)
      right[b] = with_g[k] * g.by_point[b] + with_h[k] * h.by_point[b];
  Strided left = {.entries = f.by_node,
                  .n_rows = element->n_nodes,
                  .n_columns = element->n_points,
                  .row_stride = element->reference->point_stride,
                  .column_stride = 1};
  dense_multiply(left, right, stride, matrix->entries);
}

void element_add_mass(const Element *element, double factor, ElementMatrix *matrix) {
  const Reference *reference = element->reference;
  if (element->is_straight) {
    dense_multiply_row(1, &(double){factor * determinant_of(element)}, reference->mass, matrix_size(element),
                       matrix->entries);
    return;
  }
  double weights[MAX_POINTS_PADDED], none[MAX_POINTS_PADDED] = {0};
  for (int k = 0; k < element->n_points; k++)
    weights[k] = factor * element->weight[k];
  add_by_quadrature(element, reference->basis, weights, reference->basis, none, reference->basis, matrix);
}

static gboolean is_uniform(const Element *element, const double *at_points) {
  for (int k = 1; k < element->n_points; k++)
    if (at_points[k] != at_points[0])
      return FALSE;
  return TRUE;
}

void element_add_diffusion(const Element *element, const double *coefficient, ElementMatrix *matrix) {
  const Reference *reference = element->reference;
  if (element->is_straight && is_uniform(element, coefficient)) {
    double scale = coefficient[0] * determinant_of(element);
    HsVec2 u = element->grad_u[0], v = element->grad_v[0];
    const double metric[] = {scale * hs_dot(u, u), scale * hs_dot(u, v), scale * hs_dot(v, v)};
    dense_multiply_row(3, metric, reference->stiffness, matrix_size(element), matrix->entries);
    return;
  }
  double uu[MAX_POINTS_PADDED], uv[MAX_POINTS_PADDED], vv[MAX_POINTS_PADDED];
  for (int k = 0; k < element->n_points; k++) {
    HsVec2 u = element->grad_u[geometry_index(element, k)], v = element->grad_v[geometry_index(element, k)];
    double scale = element->weight[k] * coefficient[k];
    uu[k] = scale * hs_dot(u, u);
    uv[k] = scale * hs_dot(u, v);
    vv[k] = scale * hs_dot(v, v);
  }
  add_by_quadrature(element, reference->du, uu, reference->du, uv, reference->dv, matrix);
  if (reference->dimension == 2)
    add_by_quadrature(element, reference->dv, uv, reference->du, vv, reference->dv, matrix);
}

void element_add_advection(const Element *element, const HsVec2 *v, ElementMatrix *matrix) {
  const Reference *reference = element->reference;
  int stride = matrix->stride;
  double along_u[MAX_POINTS_PADDED], along_v[MAX_POINTS_PADDED], tests[MAX_POINTS_PADDED * MAX_NODES_PADDED];
  pull_back(element, v, along_u, along_v);
  for (int k = 0; k < element->n_points; k++)
    for (int a = k * stride; a < (k + 1) * stride; a++)
      tests[a] = along_u[k] * reference->du.by_point[a] + along_v[k] * reference->dv.by_point[a];
  Strided left = {.entries = tests,
                  .n_rows = element->n_nodes,
                  .n_columns = element->n_points,
                  .row_stride = 1,
                  .column_stride = stride};
  dense_multiply(left, reference->basis.by_point, stride, matrix->entries);
}

void element_apply(const Element *element, const ElementMatrix *matrix, double factor, const double *field,
                   double *load) {
  double local[MAX_NODES_PADDED];
  for (int b = 0; b < element->n_nodes; b++)
    local[b] = field[element->nodes[b]];
  for (int a = 0; a < element->n_nodes; a++) {
    const double *row = matrix->entries + (gsize)a * matrix->stride;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int b = 0; b < element->n_nodes; b++)
      sum += row[b] * local[b];
    load[element->nodes[a]] += factor * sum;
  }
}
