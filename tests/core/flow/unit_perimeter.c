/* The perimeter's derivatives against finite differences, and each Hessian against the exact one. */
#include "fixtures.h"
#include "flow/perimeter.h"
#include "solver/vector.h"
#include "solver/workspace.h"
#include <heleshaw/scheme.h>

#include <heleshaw/registry.h>

enum { NODES = 24, UNKNOWNS = 2 * NODES };
static const double SIGMA = 0.7, DT = 0.03, NUDGE = 1e-5;

/* sigma / dt times the length of the rim after the step, measured on a moved copy. */
static double energy(const HsRim *rim, const double *velocity) {
  g_autoptr(HsRim) moved = rim_copy(rim);
  vector_add(UNKNOWNS, (double *)rim_positions(moved), DT, velocity);
  return SIGMA / DT * hs_rim_length(moved);
}

static double *gradient(const HsRim *rim, const double *velocity) {
  double *force = g_new0(double, UNKNOWNS);
  hs_perimeter_gradient(rim, SIGMA, DT, (const HsVec2 *)velocity, (HsVec2 *)force);
  return force;
}

static double *hessian_times(const char *name, gpointer self, const HsRim *rim, const double *velocity,
                             const double *direction) {
  g_autoptr(HsRegistry) registry = hs_registry_new(NULL);
  const HsPlugin *plugin = hs_registry_load(registry, name, NULL);
  g_assert_nonnull(plugin);
  g_autoptr(HsWorkspace) workspace = workspace_new(NULL);
  HsMatrix *matrix = perimeter_matrix(workspace, rim, UNKNOWNS);
  g_autofree double *tension = g_new(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    tension[i] = 1;
  const HsStep step = {
      .mesh = &(HsMesh){.rim = *rim}, .dt = DT, .surface_tension = SIGMA, .forcing = &(HsForcing){.tension = tension}};
  perimeter_hessian(matrix, &step, (const HsVec2 *)velocity, (Hessian){plugin->operations, self}, 1);
  double *product = g_new0(double, UNKNOWNS);
  hs_matrix_apply(matrix, 1, direction, product);
  return product;
}

static void test_gradient(void) {
  g_autoptr(HsRim) rim = lobed_rim(1, NODES, 0.3);
  g_autofree double *velocity = random_vector(UNKNOWNS, 1), *force = gradient(rim, velocity);
  for (int i = 0; i < UNKNOWNS; i++) {
    velocity[i] += NUDGE;
    double above = energy(rim, velocity);
    velocity[i] -= 2 * NUDGE;
    g_assert_cmpfloat_with_epsilon(force[i], (above - energy(rim, velocity)) / (2 * NUDGE), 1e-7);
    velocity[i] += NUDGE;
  }
}

static void test_exact_hessian(void) {
  g_autoptr(HsRim) rim = lobed_rim(1, NODES, 0.3);
  g_autofree double *velocity = random_vector(UNKNOWNS, 1), *direction = random_vector(UNKNOWNS, 1);
  g_autofree double *product = hessian_times("exact", NULL, rim, velocity, direction);
  vector_add(UNKNOWNS, velocity, NUDGE, direction);
  g_autofree double *above = gradient(rim, velocity);
  vector_add(UNKNOWNS, velocity, -2 * NUDGE, direction);
  g_autofree double *below = gradient(rim, velocity);
  for (int i = 0; i < UNKNOWNS; i++)
    g_assert_cmpfloat_with_epsilon(product[i], (above[i] - below[i]) / (2 * NUDGE), 1e-8);
}

/* The majorant's quadratic model lies above the energy, however long the step. */
static void test_majorant(void) {
  g_autoptr(HsRim) rim = lobed_rim(1, NODES, 0.3);
  for (int trial = 0; trial < 20; trial++) {
    g_autofree double *velocity = random_vector(UNKNOWNS, 1), *change = random_vector(UNKNOWNS, 0.1 * (1 << trial / 2));
    g_autofree double *force = gradient(rim, velocity),
                      *product = hessian_times("majorant", NULL, rim, velocity, change);
    double model =
        energy(rim, velocity) + vector_dot(UNKNOWNS, force, change) + vector_dot(UNKNOWNS, product, change) / 2;
    vector_add(UNKNOWNS, velocity, 1, change);
    g_assert_cmpfloat(energy(rim, velocity), <=, model);
  }
}

/* With its floor at 1/4, the clipped Hessian is a quarter of the way from the exact one to the majorant. */
static void test_clipped(void) {
  g_autoptr(HsRim) rim = lobed_rim(1, NODES, 0.3);
  g_autofree double *velocity = random_vector(UNKNOWNS, 1), *direction = random_vector(UNKNOWNS, 1);
  double floor = 0.25;
  g_autofree double *clipped = hessian_times("clipped", &floor, rim, velocity, direction);
  g_autofree double *exact = hessian_times("exact", NULL, rim, velocity, direction);
  g_autofree double *majorant = hessian_times("majorant", NULL, rim, velocity, direction);
  for (int i = 0; i < UNKNOWNS; i++)
    g_assert_cmpfloat_with_epsilon(clipped[i], 0.75 * exact[i] + 0.25 * majorant[i], 1e-14);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_func("/perimeter/gradient", test_gradient);
  g_test_add_func("/perimeter/exact-hessian", test_exact_hessian);
  g_test_add_func("/perimeter/majorant", test_majorant);
  g_test_add_func("/perimeter/clipped", test_clipped);
  return g_test_run();
}
