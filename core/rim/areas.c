#include "rim/areas.h"

#include "element/edge.h"
#include "rim/contact.h"
#include "rim/rim.h"

/* Air with less than this fraction of the fluid's area is measured body by body, since the difference of the chamber's
 * area and the fluid's would have few digits. */
static const double LITTLE_AIR = 1e-4;
/* A contact point moves along its wall by at most this many times the normal shift. The exact factor grows without
 * bound as the rim becomes tangent to the wall. */
static const double MOST_CONTACT_MOVE = 5;
enum { MOST_NEWTON_ITERATIONS = 6 };
/* A Newton iteration that starts within this relative error of the areas ends at the level of rounding. */
static const double AREA_TOLERANCE = 1e-8;

/* The area that the walls of a loop sweep about the origin. It is measured along the true walls and not along their
 * edges, so it does not change when they are meshed anew. */
static double walls_swept_area(const HsRim *rim, int loop) {
  int first = rim->loop_start[loop];
  if (rim->kind[first] != HS_RIM_FREE) {
    const Path *path = chamber_path(rim->walls->chamber, rim->walls->section[first]);
    return path_swept_area(path, path_period(path));
  }
  double swept = 0;
  for (int i = first; i < rim->loop_start[loop + 1]; i += rim->order)
    if (hs_rim_is_contact(rim, i)) {
      WallPoint on_wall = contact_wall_point(rim, i);
      swept += (contact_starts_arc(rim, i) ? 1 : -1) *
               path_swept_area(chamber_path(rim->walls->chamber, on_wall.section), on_wall.u);
    }
  return swept;
}

/* Measuring from the loop's first node avoids cancellation for a drop far from the origin. A rim that was read back
 * from a frame has no exact walls, so its own edges are used in their place. */
double hs_rim_loop_area(const HsRim *rim, int loop) {
  gboolean by_edges = !rim->walls || rim_loop_is_free(rim, loop);
  HsVec2 origin = by_edges ? rim->x[rim->loop_start[loop]] : hs_vec2(0, 0);
  double area = by_edges ? 0 : walls_swept_area(rim, loop);
  for (int i = rim->loop_start[loop]; i < rim->loop_start[loop + 1]; i += rim->order)
    area += by_edges || rim->kind[i] == HS_RIM_FREE ? edge_swept_area(rim, i, origin) : 0;
  return area;
}

double *rim_loop_areas(const HsRim *rim) {
  double *areas = g_new(double, rim->n_loops);
  for (int l = 0; l < rim->n_loops; l++)
    areas[l] = hs_rim_loop_area(rim, l);
  return areas;
}

double hs_rim_loop_radius(const HsRim *rim, int loop) { return sqrt(fabs(hs_rim_loop_area(rim, loop)) / G_PI); }

double hs_rim_area(const HsRim *rim) {
  double area = 0;
  for (int l = 0; l < rim->n_loops; l++)
    area += hs_rim_loop_area(rim, l);
  return area;
}

double rim_near_area(const HsRim *rim) {
  double area = 0;
  for (int l = 0; l < rim->n_loops; l++)
    area += rim_is_far(rim, rim->loop_start[l]) ? 0 : hs_rim_loop_area(rim, l);
  return area;
}

double rim_reported_area(const HsRim *rim) {
  return rim_is_unbounded(rim) ? -rim_near_area(rim) - rim_chamber(rim)->far.obstacle_area : hs_rim_area(rim);
}

double hs_rim_radius(const HsRim *rim) {
  double area = hs_rim_area(rim), air = rim_chamber(rim)->area - area;
  if (air < LITTLE_AIR * area) {
    g_autofree double *bodies = air_areas(rim);
    air = 0;
    for (int body = 0; body < rim->n_air; body++)
      air += bodies[body];
  }
  return sqrt((air > 0 ? fmin(area, air) : area) / G_PI);
}

double *air_areas(const HsRim *rim) {
  double *areas = g_new0(double, rim->n_air + 1);
  for (int body = 0; body < rim->n_air; body++)
    areas[body] = rim->walls->air_constant[body];
  for (int i = 0; rim->n_air > 0 && i < rim->n_nodes; i += rim->order) {
    if (rim->air[i] >= 0 && rim->kind[i] == HS_RIM_FREE)
      areas[rim->air[i]] -= edge_swept_area(rim, i, hs_vec2(0, 0));
    if (rim->air[i] >= 0 && hs_rim_is_contact(rim, i)) {
      WallPoint on_wall = contact_wall_point(rim, i);
      areas[rim->air[i]] -= (contact_starts_arc(rim, i) ? 1 : -1) *
                            path_swept_area(chamber_path(rim->walls->chamber, on_wall.section), on_wall.u);
    }
  }
  return areas;
}

/* For each node, the move that takes the free rim outwards by a unit length. A contact point moves along its wall. */
static void rim_outward_moves(const HsRim *rim, HsVec2 *moves) {
  hs_rim_normals(rim, moves);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i)) {
      HsVec2 along = hs_rim_wall_tangent(rim, i);
      double length = 1 / hs_dot(along, moves[i]);
      moves[i] = hs_scale(CLAMP(length, -MOST_CONTACT_MOVE, MOST_CONTACT_MOVE), along);
    } else if (!hs_rim_is_free(rim, i))
      moves[i] = hs_vec2(0, 0);
}

/* The loop or the trapped body whose area a node's shift restores, or -1. */
static int constraint_of(const HsRim *rim, gboolean of_air, int node) {
  int air = hs_rim_trapped_air(rim, node);
  return of_air ? air : air < 0 && hs_rim_is_free(rim, node) ? rim->loop[node] : -1;
}

/* Newton's method for one normal shift in each loop, or with `of_air` in each trapped body of air. */
static gboolean restore_by_shifting(const HsRim *rim, gboolean of_air, HsVec2 *x, const double *areas, GError **error) {
  HsRim moved = *rim;
  moved.x = x;
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes), *moves = g_new(HsVec2, rim->n_nodes);
  rim_follow_walls(rim, x);
  for (int iteration = 0; iteration < MOST_NEWTON_ITERATIONS; iteration++) {
    hs_rim_area_gradient(&moved, gradient);
    rim_outward_moves(&moved, moves);
    g_autofree double *present = of_air ? air_areas(&moved) : rim_loop_areas(&moved);
    g_autofree double *slopes = g_new0(double, of_air ? rim->n_air : rim->n_loops);
    for (int i = 0; i < rim->n_nodes; i++)
      if (constraint_of(rim, of_air, i) >= 0)
        slopes[constraint_of(rim, of_air, i)] += (of_air ? -1 : 1) * hs_dot(gradient[i], moves[i]);
    gboolean converged = TRUE;
    for (int i = 0; i < rim->n_nodes; i++) {
      int constraint = constraint_of(rim, of_air, i);
      if (constraint < 0)
        continue;
      x[i] = hs_add_scaled(x[i], (areas[constraint] - present[constraint]) / slopes[constraint], moves[i]);
      converged = converged && fabs(areas[constraint] - present[constraint]) < AREA_TOLERANCE * fabs(areas[constraint]);
    }
    rim_follow_walls(rim, x);
    if (converged)
      return TRUE;
  }
  return hs_fail(error, HS_ERROR_STEP, "a loop of the rim turns inside out");
}

gboolean hs_rim_restore_areas(const HsRim *rim, HsVec2 *x, const double *areas, GError **error) {
  return restore_by_shifting(rim, FALSE, x, areas, error);
}

gboolean air_restore(const HsRim *rim, HsVec2 *x, const double *areas, GError **error) {
  return rim->n_air == 0 || !rim_chamber(rim)->traps_air || restore_by_shifting(rim, TRUE, x, areas, error);
}

gboolean rim_restore_all_areas(const HsRim *rim, HsVec2 *x, const double *of_loops, const double *of_air,
                               GError **error) {
  return air_restore(rim, x, of_air, error) && hs_rim_restore_areas(rim, x, of_loops, error);
}

gboolean rim_match_areas(HsRim *rim, const HsRim *model, GError **error) {
  g_autofree double *of_loops = rim_loop_areas(model), *of_air = air_areas(model);
  return rim_restore_all_areas(rim, rim_positions(rim), of_loops, of_air, error);
}
