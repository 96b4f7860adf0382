/* Shifting the free rim along its normals until areas are what they should be. */
#include "mesh/walls.h"

/* A contact point that moves by over this many times the shift would run away, as at a very flat angle. */
static const double MOST_CONTACT_MOVE = 5;

/* For each node, the move that takes the free rim outwards by a unit length. A contact point moves along its wall. */
static void rim_outward_moves(const HsRim *rim, HsVec2 *moves) {
  hs_rim_normals(rim, moves);
  for (int i = 0; rim->walls && i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i)) {
      HsVec2 along = hs_rim_wall_tangent(rim, i);
      double length = 1 / hs_dot(along, moves[i]);
      moves[i] = hs_scale(CLAMP(length, -MOST_CONTACT_MOVE, MOST_CONTACT_MOVE), along);
    } else if (!hs_rim_is_free(rim, i))
      moves[i] = hs_vec2(0, 0);
}

/* The loop or the trapped body whose area a node's shift restores, or -1. */
static int region_of(const HsRim *rim, gboolean of_air, int node) {
  int air = hs_rim_trapped_air(rim, node);
  return of_air ? air : air < 0 && hs_rim_is_free(rim, node) ? rim->loop[node] : -1;
}

/* Newton's method on the shifts. A round that starts within 1e-8 of the areas ends at rounding. */
static gboolean restore(const HsRim *rim, gboolean of_air, HsVec2 *x, const double *areas, GError **error) {
  HsRim moved = *rim;
  moved.x = x;
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes), *moves = g_new(HsVec2, rim->n_nodes);
  rim_follow_walls(rim, x);
  for (int round = 0; round < 6; round++) {
    hs_rim_area_gradient(&moved, gradient);
    rim_outward_moves(&moved, moves);
    g_autofree double *present = of_air ? air_areas(&moved) : rim_loop_areas(&moved);
    g_autofree double *slopes = g_new0(double, of_air ? rim->n_air : rim->n_loops);
    for (int i = 0; i < rim->n_nodes; i++)
      if (region_of(rim, of_air, i) >= 0)
        slopes[region_of(rim, of_air, i)] += (of_air ? -1 : 1) * hs_dot(gradient[i], moves[i]);
    gboolean converged = TRUE;
    for (int i = 0; i < rim->n_nodes; i++) {
      int region = region_of(rim, of_air, i);
      if (region < 0)
        continue;
      x[i] = hs_add_scaled(x[i], (areas[region] - present[region]) / slopes[region], moves[i]);
      converged = converged && fabs(areas[region] - present[region]) < 1e-8 * fabs(areas[region]);
    }
    rim_follow_walls(rim, x);
    if (converged)
      return TRUE;
  }
  return hs_fail(error, HS_ERROR_STEP, "a loop of the rim turns inside out");
}

gboolean hs_rim_restore_areas(const HsRim *rim, HsVec2 *x, const double *areas, GError **error) {
  return restore(rim, FALSE, x, areas, error);
}

gboolean air_restore(const HsRim *rim, HsVec2 *x, const double *areas, GError **error) {
  return rim->n_air == 0 || !rim->walls->chamber->traps_air || restore(rim, TRUE, x, areas, error);
}
