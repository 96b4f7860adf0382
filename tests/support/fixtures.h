/* Meshes for the unit tests. */
#pragma once

#include "element/edge.h"
#include "mesh/generate.h"
#include "rim/rim.h"

static const int ORDERS[] = {1, 2, 4, 6, 8};

/* Adds the test once for each order of element, which it gets as its data. */
static inline void add_test_at_each_order(const char *path, GTestDataFunc test) {
  for (gsize k = 0; k < G_N_ELEMENTS(ORDERS); k++) {
    g_autofree char *name = g_strdup_printf("%s/%d", path, ORDERS[k]);
    g_test_add_data_func(name, GINT_TO_POINTER(ORDERS[k]), test);
  }
}

/* The angle of a node on a loop whose edges span equal angles. */
static inline double node_angle(int order, int n_nodes, int i) {
  return 2 * G_PI * (i - i % order + order * edge_node_parameter(order, i % order)) / n_nodes;
}

/* The rim r = 1 + amplitude cos 3a, whose edges span equal angles. */
static inline HsRim *lobed_rim(int order, int n_nodes, double amplitude) {
  HsRim *rim = rim_new(order, 1, &n_nodes);
  for (int i = 0; i < n_nodes; i++) {
    double angle = node_angle(order, n_nodes, i);
    rim_positions(rim)[i] = hs_scale(1 + amplitude * cos(3 * angle), hs_vec2(cos(angle), sin(angle)));
  }
  return rim;
}

static inline Mesh *lobed_mesh(int order, int n_nodes, double amplitude) {
  g_autoptr(HsRim) rim = lobed_rim(order, n_nodes, amplitude);
  g_autoptr(GError) error = NULL;
  Mesh *mesh = mesh_generate(rim, 1, &error);
  g_assert_no_error(error);
  return mesh;
}

static inline double *random_vector(int n, double size) {
  double *vector = g_new(double, n);
  for (int i = 0; i < n; i++)
    vector[i] = g_test_rand_double_range(-size, size);
  return vector;
}
