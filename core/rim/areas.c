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
enum { MOST_NEWTON_ITERATIONS = 8 };
/* A Newton iteration that starts within this relative error of the areas ends at the level of rounding. For volumes it
 * must start nearer, since it takes the gap at the nodes for its derivative. */
static const double AREA_TOLERANCE = 1e-8, VOLUME_TOLERANCE = 1e-11;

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
  double *areas = g_new0(double, rim->n_loops);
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

static double rim_near_area(const HsRim *rim) {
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

/* ---- Volumes ---- */

/* Any baseline gives the same volume, and one through the loop needs the least work. */
static double baseline_of(const HsRim *rim, int loop) {
  Box box = box_around(rim_loop_size(rim, loop), rim->x + rim->loop_start[loop], 0);
  return (box.low.x + box.high.x) / 2;
}

static const Path *wall_at(const HsRim *rim, int node) {
  return chamber_path(rim->walls->chamber, MAX(rim->walls->section[node], rim->walls->section[rim->previous[node]]));
}

/* The wall that the fluid wets from a node onwards, up to the next contact point or else all the way round. */
static Span wetted_wall(const HsRim *rim, int node) {
  Span span = {.path = wall_at(rim, node), .to = path_period(wall_at(rim, node))};
  if (!hs_rim_is_contact(rim, node))
    return span;
  span.from = contact_wall_point(rim, node).u;
  while (rim->kind[node] != HS_RIM_FREE)
    node = rim->next[node];
  span.to = contact_wall_point(rim, node).u;
  return span;
}

double *rim_loop_volumes(const HsRim *rim, const GapProfile *gap) {
  if (!gap)
    return rim_loop_areas(rim);
  double *volumes = g_new0(double, rim->n_loops);
  for (int l = 0; l < rim->n_loops; l++) {
    double baseline = baseline_of(rim, l);
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i += rim->order)
      if (rim->kind[i] == HS_RIM_FREE)
        volumes[l] += edge_volume_term(rim, i / rim->order, baseline, gap);
      else if (i == rim->loop_start[l] || hs_rim_is_contact(rim, i))
        volumes[l] += span_volume_term(wetted_wall(rim, i), baseline, gap);
  }
  return volumes;
}

/* A fluid whose gap varies has no far circle. */
double rim_near_volume(const HsRim *rim, const GapProfile *gap) {
  if (!gap)
    return rim_near_area(rim);
  g_autofree double *volumes = rim_loop_volumes(rim, gap);
  double sum = 0;
  for (int l = 0; l < rim->n_loops; l++)
    sum += volumes[l];
  return sum;
}

static Span dry_span(const HsRim *rim, const DryWall *dry) {
  Span span = {.path = rim->walls->chamber->walls->pdata[dry->wall], .to = dry->length};
  if (dry->start < 0)
    return span;
  span.from = contact_wall_point(rim, dry->start).u;
  span.to =
      rim->walls->along[dry->start] + dry->length + contact_wall_point(rim, dry->end).u - rim->walls->along[dry->end];
  return span;
}

double *air_volumes(const HsRim *rim, const GapProfile *gap) {
  if (!gap || rim->n_air == 0)
    return air_areas(rim);
  double *volumes = g_new0(double, rim->n_air), baseline = baseline_of(rim, 0);
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    if (rim->kind[i] == HS_RIM_FREE && hs_rim_trapped_air(rim, i) >= 0)
      volumes[rim->air[i]] -= edge_volume_term(rim, i / rim->order, baseline, gap);
  for (guint k = 0; k < rim->walls->dry_walls->len; k++) {
    const DryWall *dry = &g_array_index(rim->walls->dry_walls, DryWall, k);
    if (rim->trapped[dry->body])
      volumes[dry->body] += span_volume_term(dry_span(rim, dry), baseline, gap);
  }
  return volumes;
}

/* ---- Gains of volume ---- */

/* The loop or the trapped body that a free node bounds, or -1. */
static int bounded_by(const HsRim *rim, VolumeKind kind, int node) {
  return kind == OF_AIR ? hs_rim_trapped_air(rim, node) : rim->loop[node];
}

int rim_volume_at(const HsRim *rim, VolumeKind kind, int node) {
  return hs_rim_is_free(rim, node) && (kind == OF_AIR || hs_rim_trapped_air(rim, node) < 0)
             ? bounded_by(rim, kind, node)
             : -1;
}

/* A contact point's edge sweeps up to the chord of its move. This is the fluid between that chord and the wall. */
static double volume_beyond_chord(const HsRim *from, const HsRim *to, int node, const GapProfile *gap) {
  WallPoint start = contact_wall_point(from, node), end = contact_wall_point(to, node);
  const Path *wall = wall_at(from, node);
  double area = path_swept_area(wall, end.u) - path_swept_area(wall, start.u) - hs_cross(start.x, end.x) / 2;
  return (contact_starts_arc(from, node) ? area : -area) * gap->at(gap, hs_between(start.x, end.x, 0.5));
}

/* The ends of a channel may have moved from one rim to the other, so the nodes are taken relative to those. */
static double *swept_volumes(const HsRim *from, const HsRim *to, VolumeKind kind, const GapProfile *gap) {
  HsVec2 travel = hs_sub(chamber_travel(rim_chamber(to)), chamber_travel(rim_chamber(from)));
  g_autofree HsVec2 *x = g_new(HsVec2, from->n_nodes);
  g_autofree gboolean *is_wanted = g_new0(gboolean, from->n_edges);
  for (int i = 0; i < from->n_nodes; i++) {
    x[i] = hs_sub(to->x[i], travel);
    is_wanted[i / from->order] = from->kind[i] == HS_RIM_FREE && bounded_by(from, kind, i) >= 0;
  }
  HsRim moved = *from;
  moved.x = x;
  g_autofree double *of_edges = edges_swept_volumes(from, x, is_wanted, gap);
  double *gains = g_new0(double, rim_count_volumes(from, kind) + 1);
  for (int i = 0; i < from->n_nodes; i += from->order)
    if (hs_rim_is_free(from, i) && bounded_by(from, kind, i) >= 0)
      gains[bounded_by(from, kind, i)] +=
          (kind == OF_AIR ? -1 : 1) *
          (of_edges[i / from->order] + (hs_rim_is_contact(from, i) ? volume_beyond_chord(from, &moved, i, gap) : 0));
  return gains;
}

static double *areas_of(const HsRim *rim, VolumeKind kind) {
  return kind == OF_AIR ? air_areas(rim) : rim_loop_areas(rim);
}

/* `areas` are those of the rim `from`. */
static double *gains_from(const HsRim *from, const double *areas, const HsRim *to, VolumeKind kind,
                          const GapProfile *gap) {
  if (gap)
    return swept_volumes(from, to, kind, gap);
  double *gains = areas_of(to, kind);
  for (int k = 0; k < rim_count_volumes(to, kind); k++)
    gains[k] -= areas[k];
  return gains;
}

double *rim_volume_gains(const HsRim *from, const HsRim *to, VolumeKind kind, const GapProfile *gap) {
  g_autofree double *areas = areas_of(from, kind);
  return gains_from(from, areas, to, kind, gap);
}

/* ---- Restoring volumes ---- */

static void moves_along(const HsRim *rim, const HsVec2 *area_gradient, HsVec2 *moves) {
  for (int i = 0; i < rim->n_nodes; i++) {
    moves[i] = hs_rim_is_free(rim, i) ? hs_unit(area_gradient[i]) : hs_vec2(0, 0);
    if (hs_rim_is_contact(rim, i)) {
      HsVec2 along = hs_rim_wall_tangent(rim, i);
      double length = 1 / hs_dot(along, moves[i]);
      moves[i] = hs_scale(CLAMP(length, -MOST_CONTACT_MOVE, MOST_CONTACT_MOVE), along);
    }
  }
}

void rim_outward_moves(const HsRim *rim, HsVec2 *moves) {
  hs_rim_area_gradient(rim, moves);
  moves_along(rim, moves, moves);
}

/* Newton's method for one normal shift in each loop, or in each trapped body of air. */
gboolean rim_restore_gains(const HsRim *from, HsRim *to, VolumeKind kind, const GapProfile *gap, const double *gains,
                           GError **error) {
  if (kind == OF_AIR && (to->n_air == 0 || !rim_chamber(to)->traps_air))
    return TRUE;
  HsVec2 *x = rim_positions(to);
  g_autofree HsVec2 *gradient = g_new(HsVec2, to->n_nodes), *moves = g_new(HsVec2, to->n_nodes);
  g_autofree double *areas = areas_of(from, kind);
  double tolerance = gap ? VOLUME_TOLERANCE * gap->typical : AREA_TOLERANCE;
  rim_follow_walls(to, x);
  for (int iteration = 0; iteration < MOST_NEWTON_ITERATIONS; iteration++) {
    hs_rim_area_gradient(to, gradient);
    moves_along(to, gradient, moves);
    g_autofree double *present = gains_from(from, areas, to, kind, gap),
                      *slopes = g_new0(double, rim_count_volumes(to, kind));
    for (int i = 0; i < to->n_nodes; i++)
      if (rim_volume_at(to, kind, i) >= 0)
        slopes[rim_volume_at(to, kind, i)] +=
            (kind == OF_AIR ? -1 : 1) * (gap ? gap->at(gap, x[i]) : 1) * hs_dot(gradient[i], moves[i]);
    gboolean converged = TRUE;
    for (int i = 0; i < to->n_nodes; i++) {
      int k = rim_volume_at(to, kind, i);
      if (k < 0)
        continue;
      x[i] = hs_add_scaled(x[i], (gains[k] - present[k]) / slopes[k], moves[i]);
      converged = converged && fabs(gains[k] - present[k]) < tolerance * fabs(areas[k] + (gap ? 0 : gains[k]));
    }
    rim_follow_walls(to, x);
    if (converged)
      return TRUE;
  }
  return hs_fail(error, HS_ERROR_STEP, "a loop of the rim turns inside out");
}

gboolean hs_rim_restore_areas(const HsRim *rim, HsVec2 *x, const double *areas, GError **error) {
  g_autofree double *gains = rim_loop_areas(rim);
  for (int l = 0; l < rim->n_loops; l++)
    gains[l] = areas[l] - gains[l];
  HsRim moved = *rim;
  moved.x = x;
  return rim_restore_gains(rim, &moved, OF_LOOPS, NULL, gains, error);
}

/* The gains that would give a rim the volumes of `model`. Their walls are the same, so only the free edges count. */
static void find_shortfalls(const HsRim *rim, const HsRim *model, const GapProfile *gap, double *shortfalls[2]) {
  for (VolumeKind kind = OF_LOOPS; kind <= OF_AIR; kind++)
    shortfalls[kind] =
        gap ? g_new0(double, rim_count_volumes(rim, kind) + 1) : rim_volume_gains(rim, model, kind, NULL);
  for (int side = 0; gap && side < 2; side++) {
    const HsRim *own = side ? model : rim;
    for (int l = 0; l < own->n_loops; l++) {
      double baseline = baseline_of(model, l);
      for (int i = own->loop_start[l]; i < own->loop_start[l + 1]; i += own->order) {
        if (own->kind[i] != HS_RIM_FREE)
          continue;
        double term = (side ? 1 : -1) * edge_volume_term(own, i / own->order, baseline, gap);
        shortfalls[OF_LOOPS][l] += term;
        if (hs_rim_trapped_air(own, i) >= 0)
          shortfalls[OF_AIR][own->air[i]] -= term;
      }
    }
  }
}

gboolean rim_match_volumes(HsRim *rim, const HsRim *model, const GapProfile *gap, GError **error) {
  double *shortfalls[2];
  find_shortfalls(rim, model, gap, shortfalls);
  g_autofree double *of_loops = shortfalls[OF_LOOPS], *of_air = shortfalls[OF_AIR];
  g_autoptr(HsRim) before = rim_copy(rim);
  return rim_restore_gains(before, rim, OF_AIR, gap, of_air, error) &&
         rim_restore_gains(before, rim, OF_LOOPS, gap, of_loops, error);
}
