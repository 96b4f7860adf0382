/* The error indicators, against errors and lengths that are known. */
#include "fixtures.h"

#include <heleshaw/fem.h>
#include <heleshaw/indicators.h>

static double wave(HsVec2 x) { return sin(3 * x.x + 1) * cos(2 * x.y); }
static double bump(HsVec2 x) { return exp(-6 * hs_dot(x, x)); }
static double ramp(HsVec2 x) { return exp(2 * x.x); }

/* The estimate over the largest error of the interpolant at the quadrature points. */
static double effectivity(const HsMesh *mesh, double (*function)(HsVec2)) {
  g_autofree double *field = g_new(double, mesh->n_nodes), *errors = g_new(double, mesh->n_cells);
  for (int i = 0; i < mesh->n_nodes; i++)
    field[i] = function(mesh->x[i]);
  hs_field_error(mesh, field, errors);
  double estimated = 0, true_error = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    estimated = fmax(estimated, errors[c]);
    for (int k = 0; k < cell.n_points; k++)
      true_error = fmax(true_error, fabs(hs_cell_value(&cell, k, field) - function(hs_cell_vector(&cell, k, mesh->x))));
  }
  return estimated / true_error;
}

static void test_field_error(gconstpointer order) {
  double (*const functions[])(HsVec2) = {wave, bump, ramp};
  for (int n_nodes = 64; n_nodes <= 256; n_nodes *= 4) {
    g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), n_nodes, 0.1);
    for (gsize f = 0; f < G_N_ELEMENTS(functions); f++) {
      double ratio = effectivity(&mesh->view, functions[f]);
      g_assert_cmpfloat(fabs(log2(ratio)), <, 1);
    }
  }
}

/* With p = r^2 on the unit disc, dp/dn = 2. With p = -r^2 the rim is stable. */
static void test_capillary_length(gconstpointer order) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), 128, 0);
  g_autofree double *pressure = g_new(double, mesh->view.n_nodes), *lengths = g_new(double, 128);
  for (int sign = -1; sign <= 1; sign += 2) {
    for (int i = 0; i < mesh->view.n_nodes; i++)
      pressure[i] = sign * hs_dot(mesh->x[i], mesh->x[i]);
    hs_capillary_lengths(&mesh->view, pressure, 0.02, lengths);
    for (int i = 0; i < 128; i++)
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
    rim_positions(rim)[i] = hs_vec2(2 * cos(2 * G_PI * i / n_nodes), sin(2 * G_PI * i / n_nodes));
  g_autofree double *curvature = g_new(double, n_nodes);
  hs_rim_curvature(rim, curvature);
  double error = 0;
  for (int i = 0; i < n_nodes; i++)
    error = fmax(error, fabs(curvature[i] - 2 / pow(hypot(rim->x[i].x / 2, 2 * rim->x[i].y), 3)));
  return error;
}

static void test_curvature(void) {
  for (int order = 1; order <= 2; order++) {
    g_assert_cmpfloat(curvature_error(order, 128), <, 0.02);
    g_assert_cmpfloat(curvature_error(order, 128) / curvature_error(order, 256), >, 3.7);
  }
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_data_func("/indicators/field-error/1", GINT_TO_POINTER(1), test_field_error);
  g_test_add_data_func("/indicators/field-error/2", GINT_TO_POINTER(2), test_field_error);
  g_test_add_data_func("/indicators/capillary-length/1", GINT_TO_POINTER(1), test_capillary_length);
  g_test_add_data_func("/indicators/capillary-length/2", GINT_TO_POINTER(2), test_capillary_length);
  g_test_add_func("/indicators/zigzag", test_zigzag);
  g_test_add_func("/indicators/curvature", test_curvature);
  return g_test_run();
}
