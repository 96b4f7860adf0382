/* Quadrature, curved geometry, and the condensed mixed element. */
#include "fixtures.h"
#include "solver/vector.h"
#include "solver/workspace.h"
#include "state/state.h"

#include <heleshaw/scheme.h>
#include <string.h>

/* On the reference triangle, x^i y^j integrates to i! j! / (i + j + 2)!. */
static void test_quadrature(gconstpointer data) {
  int order = GPOINTER_TO_INT(data);
  const HsVec2 x[] = {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}};
  const int nodes[] = {0, 1, 2, 3, 4, 5};
  const HsMesh mesh = {.order = order, .n_cells = 1, .nodes_per_cell = 3 * order, .x = x, .cells = nodes};
  HsCell cell;
  hs_cell_at(&cell, &mesh, 0);
  for (int i = 0; i <= 2 * order; i++)
    for (int j = 0; i + j <= 2 * order; j++) {
      double sum = 0;
      for (int k = 0; k < cell.n_points; k++)
        sum += cell.weight[k] * pow(hs_cell_vector(&cell, k, x).x, i) * pow(hs_cell_vector(&cell, k, x).y, j);
      g_assert_cmpfloat_with_epsilon(sum, tgamma(i + 1) * tgamma(j + 1) / tgamma(i + j + 3), 1e-15);
    }
}

/* The cells' area is the rim's, and both approach pi (1 + a^2 / 2) at order 2 or 4. */
static void test_area(gconstpointer data) {
  int order = GPOINTER_TO_INT(data);
  double errors[2];
  for (int level = 0; level < 2; level++) {
    g_autoptr(Mesh) mesh = lobed_mesh(order, 64 << level, 0.2);
    g_autofree double *ones = g_new(double, mesh->view.n_nodes);
    for (int i = 0; i < mesh->view.n_nodes; i++)
      ones[i] = 1;
    g_assert_cmpfloat_with_epsilon(hs_integral(&mesh->view, ones), hs_rim_area(&mesh->view.rim), 1e-13);
    errors[level] = hs_rim_area(&mesh->view.rim) - 1.02 * G_PI;
  }
  g_assert_cmpfloat_with_epsilon(log2(errors[0] / errors[1]), 2 * order, 0.1);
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
  g_test_add_data_func("/elements/quadrature/1", GINT_TO_POINTER(1), test_quadrature);
  g_test_add_data_func("/elements/quadrature/2", GINT_TO_POINTER(2), test_quadrature);
  g_test_add_data_func("/elements/area/1", GINT_TO_POINTER(1), test_area);
  g_test_add_data_func("/elements/area/2", GINT_TO_POINTER(2), test_area);
  g_test_add_func("/elements/mixed-linearization", test_mixed_linearization);
  return g_test_run();
}
