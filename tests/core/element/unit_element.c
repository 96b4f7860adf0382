/* Quadrature, curved geometry, and the condensed mixed element. */
#include "element/element.h"
#include "fixtures.h"
#include "solver/vector.h"
#include "solver/workspace.h"
#include "state/state.h"

#include <heleshaw/scheme.h>
#include <string.h>

/* On the reference triangle, x^i y^j integrates to i! j! / (i + j + 2)!. */
static void test_quadrature(gconstpointer data) {
  const Reference *reference = reference_cell(GPOINTER_TO_INT(data));
  for (int i = 0; i <= 2 * reference->order; i++)
    for (int j = 0; i + j <= 2 * reference->order; j++) {
      double sum = 0;
      for (int k = 0; k < reference->n_points; k++)
        sum += reference->weights[k] * pow(reference->points[k].x, i) * pow(reference->points[k].y, j);
      g_assert_cmpfloat_with_epsilon(sum, tgamma(i + 1) * tgamma(j + 1) / tgamma(i + j + 3), 2e-15);
    }
}

static double smooth(HsVec2 x) { return sin(2 * x.x + 1) * exp(x.y); }

/* The largest errors of the interpolant, at points that are located in the mesh, and of its gradient. */
static HsVec2 interpolation_errors(const HsMesh *mesh) {
  int n_points = mesh->n_cells * reference_cell(mesh->order)->n_points;
  g_autofree double *field = g_new(double, mesh->n_nodes), *values = g_new(double, n_points);
  g_autofree HsVec2 *points = g_new0(HsVec2, n_points);
  for (int i = 0; i < mesh->n_nodes; i++)
    field[i] = smooth(mesh->x[i]);
  g_autoptr(HsElement) cell = hs_element_new();
  HsVec2 errors = {0, 0};
  for (int c = 0; c < mesh->n_cells; c++) {
    hs_element_at_cell(cell, mesh, c);
    for (int k = 0; k < cell->n_points; k++) {
      HsVec2 x = points[c * cell->n_points + k] = hs_element_vector(cell, k, mesh->x);
      errors.y = fmax(errors.y, hs_distance(hs_element_gradient(cell, k, field),
                                            hs_vec2(2 * cos(2 * x.x + 1) * exp(x.y), smooth(x))));
    }
  }
  hs_mesh_interpolate(mesh, field, n_points, points, values);
  for (int i = 0; i < n_points; i++)
    errors.x = MAX(errors.x, fabs(values[i] - smooth(points[i])));
  return errors;
}

/* The largest error is on the curved cells, whose shapes differ between the two meshes. So the observed orders may fall
 * short of order + 1 for values, and of order for gradients, by about one. */
static void test_interpolation(gconstpointer data) {
  int order = GPOINTER_TO_INT(data);
  g_autoptr(Mesh) coarse = lobed_mesh(order, 16 * order, 0.1), fine = lobed_mesh(order, 48 * order, 0.1);
  HsVec2 before = interpolation_errors(&coarse->view), after = interpolation_errors(&fine->view);
  g_assert_cmpfloat(log(before.x / after.x) / log(3), >, order - 0.1);
  g_assert_cmpfloat(log(before.y / after.y) / log(3), >, order - 1.1);
}

static double area_by_quadrature(const HsMesh *mesh) {
  g_autoptr(HsElement) cell = hs_element_new();
  double area = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    hs_element_at_cell(cell, mesh, c);
    for (int k = 0; k < cell->n_points; k++)
      area += cell->weight[k];
  }
  return area;
}

/* A copy of a mesh's structure that has other nodes does not get the geometry that the original has kept. */
static void test_changed_copy(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(4, 64, 0.1);
  double area = area_by_quadrature(&mesh->view);
  g_autofree HsVec2 *doubled = g_new(HsVec2, mesh->view.n_nodes);
  for (int i = 0; i < mesh->view.n_nodes; i++)
    doubled[i] = hs_scale(2, mesh->x[i]);
  HsMesh copy = mesh->view;
  copy.x = copy.rim.x = doubled;
  g_assert_cmpfloat_with_epsilon(area_by_quadrature(&copy), 4 * area, 1e-12);
}

/* The reference matrices of a straight cell give what quadrature gives, which a coefficient that is not quite uniform
 * calls for. */
static void test_reference_matrices(gconstpointer data) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(data), 16 * GPOINTER_TO_INT(data), 0.1);
  int n_straight = 0;
  for (int c = 0; c < mesh->view.n_cells; c++) {
    Element cell;
    element_at(&cell, &mesh->view, IN_BULK, c);
    n_straight += cell.geometry.is_straight;
    double coefficient[MAX_POINTS_PADDED];
    for (int k = 0; k < cell.n_points; k++)
      coefficient[k] = 2;
    ElementMatrix combined, integrated;
    element_set_diffusion(&cell, coefficient, &combined);
    coefficient[0] = nextafter(2, 0);
    element_set_diffusion(&cell, coefficient, &integrated);
    for (int k = 0; k < cell.n_nodes * combined.stride; k++)
      g_assert_cmpfloat_with_epsilon(combined.entries[k], integrated.entries[k], 1e-12);
  }
  g_assert_cmpint(n_straight, >=, mesh->view.n_cells - mesh->view.rim.n_edges);
}

/* The quadratic triangles of a frame are all the right way round, and cover the fluid. */
static void test_frame_view(gconstpointer data) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(data), 96, 0.1);
  HsMesh view = mesh_frame_view(mesh);
  g_assert_cmpint(view.order, ==, MIN(mesh->view.order, 2));
  g_assert_cmpfloat(hs_mesh_quality(&view, NULL), >, 0.05);
  double area = 0;
  for (int c = 0; c < view.n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, &view, c);
    for (int k = 0; k < cell.n_points; k++)
      area += cell.weight[k];
  }
  g_assert_cmpfloat_with_epsilon(area, hs_rim_area(&view.rim), 1e-12);
  g_assert_cmpfloat_with_epsilon(area, hs_rim_area(&mesh->view.rim), 1e-3);
}

/* The fixed types of six nodes never hold a part of a larger element. */
static void test_fixed_types_at_high_order(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(4, 64, 0);
  HsCell cell;
  HsEdge edge;
  HsLocation location;
  hs_cell_at(&cell, &mesh->view, 0);
  hs_edge_at(&edge, &mesh->view.rim, 0);
  hs_mesh_locate(&mesh->view, 1, &(HsVec2){0.1, 0.2}, &location);
  g_assert_true(isnan(cell.weight[0]) && isnan(edge.weight[0]) && isnan(location.basis[0]) && location.inside);
}

/* The cells' area is the rim's, and both approach pi (1 + a^2 / 2) at twice the order of element. */
static void test_area(gconstpointer data) {
  int order = GPOINTER_TO_INT(data);
  double errors[2];
  for (int level = 0; level < 2; level++) {
    g_autoptr(Mesh) mesh = lobed_mesh(order, (order > 2 ? 10 * order : 64) << level, 0.2);
    g_autofree double *ones = g_new(double, mesh->view.n_nodes);
    for (int i = 0; i < mesh->view.n_nodes; i++)
      ones[i] = 1;
    g_assert_cmpfloat_with_epsilon(hs_integral(&mesh->view, ones), hs_rim_area(&mesh->view.rim), 1e-13);
    errors[level] = hs_rim_area(&mesh->view.rim) - 1.02 * G_PI;
  }
  g_assert_true(fabs(errors[1]) < 1e-13 || fabs(log2(errors[0] / errors[1]) - 2 * order) < 0.1 * order);
}

/* cells * unknowns - load, linearised at those unknowns. */
static double *mixed_residual(const HsStep *step, HsMixedForm form, const double *unknowns) {
  HsSystem *system = hs_system_get(step, step->mesh->n_nodes);
  memcpy(system->unknowns, unknowns, system->n_unknowns * sizeof(double));
  hs_mixed_assemble(step, form);
  double *residual = g_new0(double, system->n_unknowns);
  hs_matrix_apply(system->cells, 1, unknowns, residual);
  vector_add(system->n_unknowns, residual, -1, system->load);
  return residual;
}

/* With every term switched on, the matrix is the residual's derivative, and q = 1 measures the change of area. */
static void test_mixed_linearization(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 20, 0.2);
  int n_nodes = mesh->view.n_nodes, n = 3 * n_nodes;
  g_autofree double *g = random_vector(20, 1), *force = random_vector(2 * n_nodes, 1),
                    *inflow = g_new0(double, n_nodes);
  g_autofree double *mobility = random_vector(n_nodes, 0.3), *x = random_vector(n, 0.5),
                    *direction = random_vector(n, 1);
  for (int i = 0; i < n_nodes; i++)
    mobility[i] += 1;
  g_autoptr(HsWorkspace) workspace = workspace_new(NULL);
  const HsForcing forcing = {
      .rim_pressure = g, .force = (HsVec2 *)force, .inflow = inflow, .mobility = mobility, .drag = inflow};
  const HsState state = {.fields = (double *[]){[HS_FIELD_VELOCITY] = x}, .drop_velocity = &(HsVec2){0.3, -0.2}};
  const HsStep step = {.state = &state, .mesh = &mesh->view, .dt = 0.05, .forcing = &forcing, .workspace = workspace};
  const HsMixedForm form = {.curl_weight = 0.01, .determinant_weight = step.dt};

  g_autofree double *residual = mixed_residual(&step, form, x), *product = g_new0(double, n);
  hs_matrix_apply(hs_system_get(&step, n_nodes)->cells, 1, direction, product);
  g_autoptr(HsRim) moved = rim_copy(&mesh->view.rim);
  vector_add(2 * moved->n_nodes, (double *)rim_positions(moved), step.dt, x);
  double gained = 0;
  for (int i = 2 * n_nodes; i < n; i++)
    gained -= step.dt * residual[i];
  g_assert_cmpfloat_with_epsilon(gained, hs_rim_area(moved) - hs_rim_area(&mesh->view.rim), 1e-13);

  const double nudge = 1e-5;
  vector_add(n, x, nudge, direction);
  g_autofree double *above = mixed_residual(&step, form, x);
  vector_add(n, x, -2 * nudge, direction);
  g_autofree double *below = mixed_residual(&step, form, x);
  for (int i = 0; i < n; i++)
    g_assert_cmpfloat_with_epsilon(product[i], (above[i] - below[i]) / (2 * nudge), 1e-8);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  add_test_at_each_order("/elements/quadrature", test_quadrature);
  add_test_at_each_order("/elements/interpolation", test_interpolation);
  add_test_at_each_order("/elements/reference-matrices", test_reference_matrices);
  add_test_at_each_order("/elements/frame-view", test_frame_view);
  add_test_at_each_order("/elements/area", test_area);
  g_test_add_func("/elements/fixed-types-at-high-order", test_fixed_types_at_high_order);
  g_test_add_func("/elements/mixed-linearization", test_mixed_linearization);
  g_test_add_func("/elements/changed-copy", test_changed_copy);
  return g_test_run();
}
