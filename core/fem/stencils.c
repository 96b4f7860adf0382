#include "fem/stencils.h"

#include "element/cell.h"
#include "element/element.h"
#include "rim/rim.h"

/* The factors of the rim's error for each order of element, fitted to the true errors on the reference curves. */
static const double LINEAR_RIM_FACTOR = 0.08, QUADRATIC_RIM_FACTOR = 0.016;

/* The factors of a field's error for each order of element, fitted to the true errors in the unit tests. */
static const double LINEAR_FIELD_FACTOR = 0.3, QUADRATIC_FIELD_FACTOR = 0.025;

/* The signed curvature of the circle through three points. */
static double curvature_through(HsVec2 before, HsVec2 x, HsVec2 after) {
  return 2 * hs_cross(hs_sub(x, before), hs_sub(after, x)) /
         (hs_distance(before, x) * hs_distance(x, after) * hs_distance(before, after));
}

/* The error is a coefficient times the spacing to the power order + 1. The coefficient estimates the first term of the
 * curve's Taylor series that the element lacks, from the curvature kappa and its derivative kappa' along the rim. Only
 * vertices are used, since the mid-edge nodes have a small ripple of their own. */
void stencil_rim_error(const HsRim *rim, double *errors) {
  g_autofree double *curvature = g_new0(double, rim->n_nodes), *coefficient = g_new0(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    curvature[i] = curvature_through(rim->x[rim_previous_vertex(rim, i)], rim->x[i], rim->x[rim_next_vertex(rim, i)]);
  /* At a contact point, the curvature is extrapolated from the free rim. */
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    if (hs_rim_is_contact(rim, i)) {
      int (*onward)(const HsRim *, int) = rim->kind[i] == HS_RIM_FREE ? rim_next_vertex : rim_previous_vertex;
      curvature[i] = 2 * curvature[onward(rim, i)] - curvature[onward(rim, onward(rim, i))];
    }
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    int end = rim_next_vertex(rim, i);
    double mean_curvature = (fabs(curvature[i]) + fabs(curvature[end])) / 2;
    double curvature_slope = fabs(curvature[end] - curvature[i]) / hs_distance(rim->x[i], rim->x[end]);
    coefficient[i] = rim->order == 1 ? LINEAR_RIM_FACTOR * (mean_curvature + sqrt(curvature_slope))
                                     : QUADRATIC_RIM_FACTOR * (curvature_slope + 0.5 * mean_curvature * mean_curvature);
  }
  /* The mean over three edges bridges the places where kappa' passes through zero. */
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    double mean = rim->kind[i] != HS_RIM_FREE
                      ? 0
                      : (coefficient[rim_free_or(rim, rim_previous_vertex(rim, i), i)] + coefficient[i] +
                         coefficient[rim_free_or(rim, rim_next_vertex(rim, i), i)]) /
                            3;
    for (int node = i; node < i + rim->order; node++)
      errors[node] = mean * pow(hs_rim_spacing(rim, node), rim->order + 1);
  }
}

double stencil_zigzag(const HsRim *rim, int node) {
  double curvature[3];
  for (int k = 0, i = rim->previous[node]; k < 3; k++, i = rim->next[i])
    curvature[k] = 2 * hs_rim_turn(rim, i) / (hs_rim_spacing(rim, rim->previous[i]) + hs_rim_spacing(rim, i));
  return fabs(curvature[0] - 2 * curvature[1] + curvature[2]) * pow(hs_rim_spacing(rim, node), 2) / 16;
}

/* The derivative that is constant on a cell: the gradient at order 1, in the first row, and the Hessian at order 2. */
static HsMat2 highest_derivative(const HsMesh *mesh, int index, const double *field) {
  HsVec2 gradient[MAX_NODES_PADDED];
  cell_nodal_gradients(mesh, index, field, gradient);
  if (mesh->order == 1)
    return hs_mat2(gradient[0].x, gradient[0].y, 0, 0);
  const int *nodes = hs_mesh_cell(mesh, index);
  double scale = 0.5 / cell_straight_area(mesh, index);
  HsMat2 hessian = {0};
  for (int a = 0; a < 3; a++) {
    HsVec2 opposite = hs_sub(mesh->x[nodes[(a + 2) % 3]], mesh->x[nodes[(a + 1) % 3]]);
    hessian = hs_mat2_add_scaled(hessian, scale, hs_outer(gradient[a], hs_left(opposite)));
  }
  return hessian;
}

/* After Zienkiewicz and Zhu: the highest derivative is recovered at each vertex as the mean over its cells, and a
 * cell's difference from those means measures the next derivative, which the element lacks. */
void stencil_field_error(const HsMesh *mesh, const double *field, double *errors) {
  g_autofree HsMat2 *own = g_new(HsMat2, mesh->n_cells), *recovered = g_new0(HsMat2, mesh->n_nodes);
  g_autofree int *n_cells = g_new0(int, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    own[c] = highest_derivative(mesh, c, field);
    for (int a = 0; a < 3; a++) {
      int vertex = hs_mesh_cell(mesh, c)[a];
      recovered[vertex] = hs_mat2_add_scaled(recovered[vertex], 1, own[c]);
      n_cells[vertex]++;
    }
  }

  for (int c = 0; c < mesh->n_cells; c++) {
    double square = 0;
    for (int a = 0; a < 3; a++) {
      int vertex = hs_mesh_cell(mesh, c)[a];
      HsMat2 d = hs_mat2_add_scaled(own[c], -1.0 / n_cells[vertex], recovered[vertex]);
      square += (d.xx * d.xx + d.xy * d.xy + d.yx * d.yx + d.yy * d.yy) / 3;
    }
    double size = cell_size(mesh, c);
    errors[c] = sqrt(square) * (mesh->order == 1 ? LINEAR_FIELD_FACTOR * size : QUADRATIC_FIELD_FACTOR * size * size);
  }
}

/* The highest derivative on an edge, as a divided difference. */
static double edge_derivative(const HsRim *rim, int first, const double *field) {
  int second = rim->next[first];
  double slope = (field[second] - field[first]) / hs_rim_spacing(rim, first);
  if (rim->order == 1)
    return slope;
  double next_slope = (field[rim->next[second]] - field[second]) / hs_rim_spacing(rim, second);
  return 2 * (next_slope - slope) / (hs_rim_spacing(rim, first) + hs_rim_spacing(rim, second));
}

/* The constants are those of Lagrange interpolation, with the next derivative taken from the larger jump at an end. */
void stencil_rim_field_error(const HsRim *rim, const double *field, double *errors) {
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    double own = edge_derivative(rim, i, field), length = hs_distance(rim->x[i], rim->x[rim_next_vertex(rim, i)]);
    double jump = fmax(fabs(edge_derivative(rim, rim_free_or(rim, rim_previous_vertex(rim, i), i), field) - own),
                       fabs(edge_derivative(rim, rim_free_or(rim, rim_next_vertex(rim, i), i), field) - own));
    errors[i / rim->order] =
        rim->kind[i] != HS_RIM_FREE ? 0 : jump * (rim->order == 1 ? length / 8 : length * length / (72 * sqrt(3)));
  }
}
