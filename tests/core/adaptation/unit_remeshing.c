/* New rims, the guard before Gmsh, and the transfer of fields. */
#include "fixtures.h"
#include "mesh/generate.h"
#include "mesh/parts.h"
#include "rim/curves.h"
#include "rim/sampling.h"
#include "state/state.h"
#include "state/transfer.h"

#include <heleshaw/fem.h>
#include <heleshaw/indicators.h>

/* Nodes laid on a spline through samples of a smooth curve approach that curve as h^4. */
static void test_spline_order(void) {
  double errors[2] = {0, 0};
  for (int level = 0; level < 2; level++) {
    g_autoptr(HsRim) rim = lobed_rim(1, 96 << level, 0.2);
    g_autoptr(GPtrArray) splines = splines_through(rim, COMPUTED_CORNER);
    g_autoptr(HsRim) sampled = splines_sample(splines, 1, 1001, NULL);
    for (int i = 0; i < sampled->n_nodes; i++) {
      HsVec2 x = sampled->x[i];
      errors[level] = fmax(errors[level], fabs(hs_norm(x) - 1 - 0.2 * cos(3 * atan2(x.y, x.x))));
      g_assert_cmpfloat_with_epsilon(hs_rim_spacing(sampled, i) / hs_rim_spacing(sampled, 0), 1, 1e-4);
    }
  }
  g_assert_cmpfloat(log2(errors[0] / errors[1]), >, 3.7);
}

/* At a high order, new nodes lie on the old edges, far more closely than those edges lie on the curve. */
static void test_new_nodes_on_old_edges(void) {
  for (int order = 4; order <= 8; order += 2) {
    g_autoptr(HsRim) rim = lobed_rim(order, 30 * order, 0.2);
    g_autoptr(GPtrArray) splines = rim_splines(rim);
    g_autoptr(HsRim) sampled = splines_sample(splines, order, 41 * order, NULL);
    g_autofree double *errors = g_new(double, rim->n_nodes);
    hs_rim_error(rim, errors);
    double largest_error = 0, farthest = 0, basis[MAX_EDGE_NODES];
    for (int i = 0; i < rim->n_nodes; i++)
      largest_error = fmax(largest_error, errors[i]);
    for (int i = 0; i < sampled->n_nodes; i++) {
      double nearest = INFINITY;
      for (int e = 0; e < rim->n_edges; e++)
        nearest = fmin(nearest, hs_distance(sampled->x[i], edge_nearest(rim, e, sampled->x[i], basis)));
      farthest = fmax(farthest, nearest);
    }
    g_assert_cmpfloat(farthest, <, largest_error / 5 + 1e-12);
    g_autoptr(HsRim) recognised = rim_through_points(sampled->n_nodes, sampled->x, TRUE);
    g_assert_cmpint(recognised->order, ==, order);
  }
  g_autoptr(HsRim) even = lobed_rim(1, 240, 0.2);
  g_assert_null(rim_through_points(even->n_nodes, even->x, TRUE));
}

/* A half disc keeps both corners as nodes, and its straight side straight. */
static void test_corners(void) {
  HsVec2 points[60];
  for (int i = 0; i < 60; i++)
    points[i] = i <= 40 ? hs_vec2(cos(G_PI * i / 40), sin(G_PI * i / 40)) : hs_vec2((i - 50) / 10.0, 0);
  g_autoptr(GPtrArray) splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  g_ptr_array_add(splines, spline_new(60, points, COMPUTED_CORNER));
  g_autoptr(HsRim) rim = splines_sample(splines, 2, 46, NULL);
  int corners = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    corners += i % 2 == 0 && fabs(fabs(rim->x[i].x) - 1) + fabs(rim->x[i].y) < 1e-14;
    g_assert_true(fabs(rim->x[i].y) < 1e-14 || fabs(hs_norm(rim->x[i]) - 1) < 3e-4);
  }
  g_assert_cmpint(corners, ==, 2);
}

static void test_invalid_outlines(void) {
  for (int fault = 0; fault < 3; fault++) {
    g_autoptr(HsRim) rim = lobed_rim(1, 16, 0);
    const HsVec2 faults[] = {{-2, 0.1}, rim->x[1], rim->x[8]}; /* a crossing, a repeated point, a touch */
    rim_positions(rim)[0] = faults[fault];
    g_autoptr(GError) error = NULL;
    g_assert_null(mesh_generate(rim, 1, &error));
    g_assert_error(error, HS_ERROR, HS_ERROR_FAILED);
    g_assert_true(g_str_has_prefix(error->message, "the rim's edges meet"));
  }
}

static double smooth(HsVec2 x) { return 2 + sin(2 * x.x) * cos(x.y); }

/* Transfer keeps the integral to rounding, and is as accurate as the element. */
static void test_transfer(gconstpointer data) {
  int order = GPOINTER_TO_INT(data);
  const Declaration fields[] = {{.name = "c", .components = 1, .conserved = TRUE}};
  g_autoptr(GArray) list = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Declaration)), fields, 1);
  g_autoptr(GArray) none = g_array_new(FALSE, FALSE, sizeof(Declaration));
  const Model model = {.fields = list, .scalars = none};
  double errors[2] = {0, 0};
  for (int level = 0; level < 2; level++) {
    g_autoptr(HsState) old = state_new(&model, lobed_mesh(order, (order > 2 ? 12 * order : 48) << 2 * level, 0.1));
    for (int i = 0; i < old->mesh->view.n_nodes; i++)
      old->fields[0][i] = smooth(old->mesh->x[i]);
    g_autoptr(HsState) moved =
        state_transfer(old, lobed_mesh(order, (order > 2 ? 15 * order : 58) << 2 * level, 0.1), NULL);
    const HsMesh *mesh = hs_state_mesh(moved);
    g_assert_cmpfloat_with_epsilon(hs_integral(mesh, moved->fields[0]), hs_integral(hs_state_mesh(old), old->fields[0]),
                                   1e-12);
    for (int i = 0; i < mesh->n_nodes; i++)
      errors[level] += pow(moved->fields[0][i] - smooth(mesh->x[i]), 2) / mesh->n_nodes;
  }
  g_assert_cmpfloat(log2(errors[0] / errors[1]) / 4, >, order + (order > 2 ? 0 : 0.8));
}

/* A ring, which is drop 0, with a disc in its hole and another beside it. The loops of the ring are not neighbours. */
static Mesh *ring_and_discs(int order) {
  const double radii[] = {3, 1, -2, 1}, centres[] = {0, 0, 0, 5};
  const int counts[] = {24 * order, 12 * order, 18 * order, 12 * order};
  g_autoptr(HsRim) rim = rim_new(order, 4, counts);
  for (int l = 0; l < 4; l++) {
    g_autoptr(HsRim) circle = lobed_rim(order, counts[l], 0);
    for (int i = 0; i < counts[l]; i++)
      rim_positions(rim)[rim->loop_start[l] + i] =
          hs_vec2(centres[l] + fabs(radii[l]) * circle->x[i].x, radii[l] * circle->x[i].y);
  }
  return mesh_generate(rim, 2, NULL);
}

/* For each choice of kept drops, those keep every node and value to the bit, and all drops keep their numbers. */
static void test_kept_drops(gconstpointer order) {
  const Declaration fields[] = {{.name = "c", .components = 1}};
  g_autoptr(GArray) list = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Declaration)), fields, 1);
  g_autoptr(GArray) none = g_array_new(FALSE, FALSE, sizeof(Declaration));
  const Model model = {.fields = list, .scalars = none};
  g_autoptr(HsState) old = state_new(&model, ring_and_discs(GPOINTER_TO_INT(order)));
  const HsMesh *before = hs_state_mesh(old);
  for (int i = 0; i < before->n_nodes; i++)
    old->fields[0][i] = smooth(before->x[i]);
  for (int choice = 1; choice < 7; choice++) {
    const gboolean is_kept[] = {choice & 1, choice >> 1 & 1, choice >> 2};
    g_autofree int *nodes = NULL;
    g_autoptr(HsRim) rim = mesh_rim_of_others(before, is_kept, &nodes);
    g_autoptr(Sizes) finer = sizes_new(0.2, 1);
    g_autoptr(Mesh) others = mesh_generate_sized(rim, finer, NULL);
    g_autoptr(HsState) moved = state_transfer(old, mesh_replace_others(old->mesh, is_kept, others, NULL), NULL);
    const HsMesh *after = hs_state_mesh(moved);
    int gained[3] = {0};
    for (int i = 0; i < before->n_nodes; i++)
      gained[before->drop[i]]--;
    for (int i = 0; i < after->n_nodes; i++) {
      gained[after->drop[i]]++;
      g_assert_true(!is_kept[after->drop[i]] || moved->fields[0][i] == smooth(after->x[i]));
    }
    for (int d = 0; d < 3; d++)
      g_assert_true(is_kept[d] ? gained[d] == 0 : gained[d] > 0);
    for (int i = 0; i < before->rim.n_nodes; i++)
      g_assert_true(after->drop[i] == before->drop[i] && hs_distance(after->x[i], before->x[i]) == 0);
  }
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_func("/remeshing/spline-order", test_spline_order);
  g_test_add_func("/remeshing/new-nodes-on-old-edges", test_new_nodes_on_old_edges);
  g_test_add_func("/remeshing/corners", test_corners);
  g_test_add_func("/remeshing/invalid-outlines", test_invalid_outlines);
  add_test_at_each_order("/remeshing/transfer", test_transfer);
  add_test_at_each_order("/remeshing/kept-drops", test_kept_drops);
  return g_test_run();
}
