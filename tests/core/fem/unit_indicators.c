/* The error indicators, against errors and lengths that are known. */
#include "element/reference.h"
#include "fixtures.h"

#include <heleshaw/fem.h>
#include <heleshaw/indicators.h>

static double wave(HsVec2 x) { return sin(3 * x.x + 1) * cos(2 * x.y); }
static double bump(HsVec2 x) { return exp(-6 * hs_dot(x, x)); }
static double ramp(HsVec2 x) { return exp(2 * x.x); }

/* The estimate over the largest error of the interpolant on a lattice in each cell. */
static double effectivity(const HsMesh *mesh, double (*function)(HsVec2)) {
  g_autofree double *field = g_new(double, mesh->n_nodes), *errors = g_new(double, mesh->n_cells);
  for (int i = 0; i < mesh->n_nodes; i++)
    field[i] = function(mesh->x[i]);
  hs_field_error(mesh, field, errors);
  double estimated = 0, true_error = 0;
  enum { DIVISIONS = 13 };
  for (int c = 0; c < mesh->n_cells; c++) {
    estimated = fmax(estimated, errors[c]);
    for (int i = 0; i <= DIVISIONS; i++)
      for (int j = 0; i + j <= DIVISIONS; j++) {
        double basis[MAX_NODES_PADDED], value = 0;
        HsVec2 x = {0, 0};
        reference_basis(reference_cell(mesh->order), hs_scale(1.0 / DIVISIONS, hs_vec2(i, j)), basis);
        for (int a = 0; a < mesh->nodes_per_cell; a++) {
          value += basis[a] * field[hs_mesh_cell(mesh, c)[a]];
          x = hs_add_scaled(x, basis[a], mesh->x[hs_mesh_cell(mesh, c)[a]]);
        }
        true_error = fmax(true_error, fabs(value - function(x)));
      }
  }
  return estimated / true_error;
}

static void test_field_error(gconstpointer order) {
  double (*const functions[])(HsVec2) = {wave, bump, ramp};
  int coarse = GPOINTER_TO_INT(order) > 2 ? 16 * GPOINTER_TO_INT(order) : 64;
  for (int n_nodes = coarse; n_nodes <= 3 * coarse; n_nodes *= 3) {
    g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), n_nodes, 0.1);
    for (gsize f = 0; f < G_N_ELEMENTS(functions); f++) {
      double ratio = effectivity(&mesh->view, functions[f]);
      g_assert_cmpfloat(fmax(ratio, 1 / ratio), <, 3);
    }
  }
}

/* The largest distance of the edges from r = 1 + amplitude cos 3a, and the largest error in the field cos 5a along
 * them. */
static HsVec2 true_rim_errors(const HsRim *rim, double amplitude, const double *field) {
  HsVec2 errors = {0, 0};
  for (int e = 0; e < rim->n_edges; e++)
    for (int k = 0; k < 50; k++) {
      EdgeBasis basis = edge_basis_at(rim->order, k / 50.0);
      HsVec2 x = edge_point(rim, e, &basis).x;
      double angle = atan2(x.y, x.x), radius = 1 + amplitude * cos(3 * angle), value = 0;
      for (int a = 0; a <= rim->order; a++)
        value += basis.value[a] * field[edge_node(rim, e, a)];
      errors.x = fmax(errors.x, fabs(hs_norm(x) - radius) / hypot(1, 3 * amplitude * sin(3 * angle) / radius));
      errors.y = fmax(errors.y, fabs(value - cos(5 * angle)));
    }
  return errors;
}

static void test_rim_errors_at_high_orders(void) {
  for (int order = 4; order <= 8; order += 2)
    for (int n_edges = 10; n_edges <= 40; n_edges *= 2) {
      g_autoptr(HsRim) rim = lobed_rim(order, order * n_edges, 0.3);
      g_autofree double *field = g_new0(double, rim->n_nodes + 1), *of_shape = g_new(double, rim->n_nodes),
                        *of_field = g_new(double, n_edges);
      for (int i = 0; i < rim->n_nodes; i++)
        field[i] = cos(5 * node_angle(order, rim->n_nodes, i));
      hs_rim_error(rim, of_shape);
      hs_rim_field_error(rim, field, of_field);
      HsVec2 estimated = {0, 0}, exact = true_rim_errors(rim, 0.3, field);
      for (int e = 0; e < n_edges; e++)
        estimated = hs_vec2(fmax(estimated.x, of_shape[(gsize)order * e]), fmax(estimated.y, of_field[e]));
      g_assert_cmpfloat(estimated.x / exact.x, >, 1);
      g_assert_cmpfloat(estimated.x / exact.x, <, 1.5);
      g_assert_cmpfloat(fabs(log2(estimated.y / exact.y)), <, 1);
    }
}

/* With p = r^2 on the unit disc, dp/dn = 2. With p = -r^2 the rim is stable. */
static void test_capillary_length(gconstpointer order) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), 144, 0);
  g_autofree double *pressure = g_new(double, mesh->view.n_nodes), *lengths = g_new(double, 144);
  for (int sign = -1; sign <= 1; sign += 2) {
    for (int i = 0; i < mesh->view.n_nodes; i++)
      pressure[i] = sign * hs_dot(mesh->x[i], mesh->x[i]);
    hs_capillary_lengths(&mesh->view, pressure, 0.02, lengths);
    for (int i = 0; i < 144; i++)
      g_assert_true(sign < 0 ? isinf(lengths[i]) : fabs(lengths[i] - 0.1) < 2e-3);
  }
}

static void test_zigzag(void) {
  g_autoptr(HsRim) rim = lobed_rim(2, 256, 0);
  g_assert_cmpfloat(hs_rim_zigzag(rim, 7), <, 1e-14);
  for (int i = 0; i < rim->n_nodes; i++)
    rim_positions(rim)[i] = hs_scale(i % 2 ? 1 + 1e-4 : 1 - 1e-4, rim->x[i]);
  g_assert_cmpfloat_with_epsilon(hs_rim_zigzag(rim, 7), 1e-4, 1e-6);
}

/* On the ellipse with semi-axes 2 and 1, whose nodes are uneven. */
static double curvature_error(int order, int n_nodes) {
  g_autoptr(HsRim) rim = rim_new(order, 1, &n_nodes);
  for (int i = 0; i < n_nodes; i++)
    rim_positions(rim)[i] = hs_vec2(2 * cos(node_angle(order, n_nodes, i)), sin(node_angle(order, n_nodes, i)));
  g_autofree double *curvature = g_new(double, n_nodes);
  hs_rim_curvature(rim, curvature);
  double error = 0;
  for (int i = 0; i < n_nodes; i++)
    error = fmax(error, fabs(curvature[i] - 2 / pow(hypot(rim->x[i].x / 2, 2 * rim->x[i].y), 3)));
  return error;
}

static void test_curvature(void) {
  for (gsize k = 0; k < G_N_ELEMENTS(ORDERS); k++) {
    g_assert_cmpfloat(curvature_error(ORDERS[k], 144), <, 0.02);
    g_assert_cmpfloat(log2(curvature_error(ORDERS[k], 144) / curvature_error(ORDERS[k], 576)) / 2, >,
                      MAX(ORDERS[k] - 1.8, 1.9));
  }
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  add_test_at_each_order("/indicators/field-error", test_field_error);
  add_test_at_each_order("/indicators/capillary-length", test_capillary_length);
  g_test_add_func("/indicators/rim-errors-at-high-orders", test_rim_errors_at_high_orders);
  g_test_add_func("/indicators/zigzag", test_zigzag);
  g_test_add_func("/indicators/curvature", test_curvature);
  return g_test_run();
}
