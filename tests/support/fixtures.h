/* Meshes for the unit tests. */
#pragma once

#include "mesh/generate.h"
#include "rim/rim.h"

/* The rim r = 1 + amplitude cos 3a, its nodes evenly spaced in angle. */
static inline HsRim *lobed_rim(int order, int n_nodes, double amplitude) {
  HsRim *rim = rim_new(order, 1, &n_nodes);
  for (int i = 0; i < n_nodes; i++) {
    double angle = 2 * G_PI * i / n_nodes;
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
