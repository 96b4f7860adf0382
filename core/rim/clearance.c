#include "rim/clearance.h"

#include "curves/polygon.h"
#include "element/edge.h"
#include "rim/contact.h"
#include "rim/rim.h"

/* Two points form a narrowing only if their distance along the rim is more than this many times their straight
 * distance. On a circle that ratio is at most pi / 2. */
static const double LEAST_DETOUR = 3;
/* The least such ratio between the free rim and a wall. It excludes the wedge at a contact point, for any contact angle
 * from 15 to 165 degrees. */
static const double LEAST_DETOUR_TO_WALL = 10;

/* What the searches below need to know of a rim. Segment i is the straight line from node i to the next. */
typedef struct {
  const HsRim *rim;
  BoxTree *segments;
  double *arc;         /* by node: the distance along the rim from the first node of its loop */
  double *loop_length; /* by loop */
  double *to_contact;  /* by node: the distance along the rim to the nearest contact point; NULL without walls */
} RimSearch;

static Box segment_box(const HsRim *rim, int node, double margin) {
  return box_around(2, (HsVec2[]){rim->x[node], rim->x[rim->next[node]]}, margin);
}

static RimSearch rim_search_new(const HsRim *rim) {
  RimSearch search = {.rim = rim,
                      .segments = box_tree_new(),
                      .arc = g_new(double, rim->n_nodes),
                      .loop_length = g_new0(double, rim->n_loops)};
  for (int i = 0; i < rim->n_nodes; i++) {
    search.arc[i] = search.loop_length[rim->loop[i]];
    search.loop_length[rim->loop[i]] += hs_rim_spacing(rim, i);
    box_tree_add(search.segments, segment_box(rim, i, 0), i);
  }
  if (!rim_has_walls(rim))
    return search;
  search.to_contact = g_new(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    search.to_contact[i] = hs_rim_is_contact(rim, i) ? 0 : INFINITY;
  hs_rim_limit_slope(rim, 1, search.to_contact);
  return search;
}

static void rim_search_clear(RimSearch *search) {
  box_tree_free(search->segments);
  g_free(search->to_contact);
  g_free(search->arc);
  g_free(search->loop_length);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(RimSearch, rim_search_clear)

/* Whether a direction lies within the angle that the fluid fills at a node. A test against the mean tangent would fail
 * where two rims are about to touch, since the direction across the air is there almost along the rim. */
static gboolean points_into_fluid(const HsRim *rim, int node, HsVec2 direction) {
  HsVec2 arriving = hs_sub(rim->x[node], rim->x[rim->previous[node]]),
         leaving = hs_sub(rim->x[rim->next[node]], rim->x[node]);
  gboolean left_of_arriving = hs_cross(arriving, direction) > 0, left_of_leaving = hs_cross(leaving, direction) > 0;
  return hs_cross(arriving, leaving) > 0 ? left_of_arriving && left_of_leaving : left_of_arriving || left_of_leaving;
}

/* Measures the narrowing from a node to a segment, and returns its kind. There is fluid between the two only if both
 * have the fluid on the side that faces the other, and likewise for air. */
static NarrowingKind narrowing_to_segment(const RimSearch *search, int node, int segment, Narrowing *narrowing) {
  const HsRim *rim = search->rim;
  gboolean from_wall = !hs_rim_is_free(rim, node), to_wall = rim->kind[segment] != HS_RIM_FREE;
  if (segment == node || segment == rim->previous[node] || (to_wall && (from_wall || hs_rim_is_contact(rim, node))))
    return NOT_NARROW;
  HsVec2 x = rim->x[node], start = rim->x[segment], along = hs_sub(rim->x[rim->next[segment]], start);
  double fraction = hs_dot(hs_sub(x, start), along) / hs_dot(along, along);
  fraction = CLAMP(fraction, 0, 1);
  HsVec2 across = hs_sub(hs_add_scaled(start, fraction, along), x);
  *narrowing = (Narrowing){.width = hs_norm(across),
                           .arc_distance = INFINITY,
                           .node = node,
                           .far = segment,
                           .place = hs_add_scaled(x, 0.5, across)};
  if (rim->loop[node] == rim->loop[segment]) {
    double arc_distance = fabs(search->arc[segment] + fraction * hs_norm(along) - search->arc[node]);
    narrowing->arc_distance = MIN(arc_distance, search->loop_length[rim->loop[node]] - arc_distance);
  }
  if (narrowing->arc_distance <= (from_wall || to_wall ? LEAST_DETOUR_TO_WALL : LEAST_DETOUR) * narrowing->width)
    return NOT_NARROW;
  narrowing->spacing = rim_quadratic_spacing(rim, node);
  gboolean leaves_into_fluid = points_into_fluid(rim, node, across), arrives_from_fluid = hs_cross(along, across) < 0;
  if (leaves_into_fluid != arrives_from_fluid)
    return NOT_NARROW;
  if (!from_wall && !to_wall)
    return leaves_into_fluid ? NECK : AIR_GAP;
  narrowing->at_port = rim->kind[from_wall ? node : segment] > HS_RIM_WALL;
  return leaves_into_fluid ? WALL_FILM : NOT_NARROW;
}

/* The air gap between a free node and the nearest wall. Its width is infinite if that wall is wet, and negative if the
 * node is outside the chamber. */
static Narrowing air_gap_to_wall(const RimSearch *search, int node) {
  const HsRim *rim = search->rim;
  Narrowing narrowing = {.width = INFINITY, .spacing = rim_quadratic_spacing(rim, node), .node = node, .far = -1};
  if (!search->to_contact || !hs_rim_is_free(rim, node) || hs_rim_is_contact(rim, node))
    return narrowing;
  WallPoint on_wall = chamber_nearest(rim_chamber(rim), rim->x[node]);
  narrowing.arc_distance = 2 * search->to_contact[node];
  narrowing.place = hs_between(rim->x[node], on_wall.x, 0.5);
  narrowing.at_port = chamber_section(rim_chamber(rim), on_wall.section)->port >= 0;
  if (on_wall.depth <= 0 || (narrowing.arc_distance > LEAST_DETOUR_TO_WALL * on_wall.depth &&
                             !points_into_fluid(rim, node, hs_sub(on_wall.x, rim->x[node]))))
    narrowing.width = on_wall.depth;
  return narrowing;
}

/* The wet or the dry wall beside a contact point, as a narrowing whose width is that wall's length. If the wall ends at
 * another contact point, the arc distance is measured round the rest of the loop. */
static Narrowing narrowing_along_wall(const RimSearch *search, int node, gboolean wet) {
  const HsRim *rim = search->rim;
  Narrowing narrowing = {.width = INFINITY,
                         .spacing = rim_quadratic_spacing(rim, node),
                         .arc_distance = INFINITY,
                         .node = node,
                         .far = -1,
                         .place = rim->x[node]};
  if (!hs_rim_is_contact(rim, node))
    return narrowing;
  if (wet && hs_rim_is_contact(rim, contact_wetted_end(rim, node))) {
    narrowing.far = contact_wetted_end(rim, node);
    narrowing.width = contact_wetted_length(rim, node);
    narrowing.arc_distance = search->loop_length[rim->loop[node]] - narrowing.width;
    return narrowing;
  }
  SectionEnd end = contact_section_end(rim, node, wet);
  narrowing.width = end.distance;
  narrowing.at_port = chamber_section(rim_chamber(rim), end.beyond)->port >= 0;
  return narrowing;
}

static void record_narrowing(Clearance *clearance, Thresholds thresholds, NarrowingKind kind, Narrowing narrowing) {
  Narrowing *narrowest = &clearance->narrowest[kind];
  if (narrowing.width < narrowest->width &&
      narrowing.arc_distance > thresholds.limits[kind].least_arc_ratio * narrowing.width)
    *narrowest = narrowing;
  if ((kind == NECK || kind == WALL_FILM) &&
      narrowing.width / narrowing.spacing < clearance->least_resolved.width / clearance->least_resolved.spacing)
    clearance->least_resolved = narrowing;
}

Clearance rim_clearance_for(const HsRim *rim, Thresholds thresholds) {
  g_auto(RimSearch) search = rim_search_new(rim);
  Clearance clearance = {.least_resolved = {.width = INFINITY, .spacing = 1}};
  double reach = 0;
  for (NarrowingKind kind = 0; kind < N_NARROWING_KINDS; kind++) {
    clearance.narrowest[kind] = clearance.least_resolved;
    reach = fmax(reach, 2 * thresholds.limits[kind].width);
  }
  for (int i = 0; i < rim->n_nodes && !clearance.crosses; i++) {
    Narrowing to_wall = air_gap_to_wall(&search, i);
    record_narrowing(&clearance, thresholds, AIR_GAP, to_wall);
    record_narrowing(&clearance, thresholds, WET_WALL, narrowing_along_wall(&search, i, TRUE));
    record_narrowing(&clearance, thresholds, DRY_WALL, narrowing_along_wall(&search, i, FALSE));
    if (to_wall.width <= 0) {
      clearance.crosses = clearance.crosses_wall = TRUE;
      clearance.crossing = to_wall.place;
    }
    int n_near = 0;
    const int *near =
        box_tree_search(search.segments, segment_box(rim, i, MAX(reach, rim_quadratic_spacing(rim, i) / 2)), &n_near);
    for (int k = 0; k < n_near && !clearance.crosses; k++) {
      int j = near[k];
      if (j > i && j != rim->next[i] && j != rim->previous[i] &&
          segments_meet(rim->x[i], rim->x[rim->next[i]], rim->x[j], rim->x[rim->next[j]], &clearance.crossing)) {
        clearance.crosses = TRUE;
        clearance.crosses_wall = rim->kind[i] != HS_RIM_FREE || rim->kind[j] != HS_RIM_FREE;
        clearance.crossing_loops[0] = rim->loop[i];
        clearance.crossing_loops[1] = rim->loop[j];
      }
      Narrowing narrowing;
      NarrowingKind kind = narrowing_to_segment(&search, i, j, &narrowing);
      if (kind != NOT_NARROW)
        record_narrowing(&clearance, thresholds, kind, narrowing);
    }
  }
  return clearance;
}

Clearance rim_clearance(const HsRim *rim, double reach) {
  Threshold limit = {.width = reach / 2, .least_arc_ratio = DETOUR_TO_TOUCH};
  return rim_clearance_for(rim, (Thresholds){.limits = {limit, limit, limit, limit, limit}});
}

void rim_narrowings(const HsRim *rim, NarrowingKind kind, Threshold limit, Narrowing *narrowings) {
  g_auto(RimSearch) search = rim_search_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(search.segments, box_around(1, &rim->x[i], 2 * limit.width), &n_near);
    narrowings[i] = kind == AIR_GAP    ? air_gap_to_wall(&search, i)
                    : kind >= WET_WALL ? narrowing_along_wall(&search, i, kind == WET_WALL)
                                       : (Narrowing){.width = INFINITY, .node = i};
    if (narrowings[i].width >= 2 * limit.width ||
        narrowings[i].arc_distance <= limit.least_arc_ratio * narrowings[i].width)
      narrowings[i].width = INFINITY;
    for (int k = 0; k < n_near; k++) {
      Narrowing narrowing;
      if (narrowing_to_segment(&search, i, near[k], &narrowing) == kind &&
          narrowing.width < MIN(narrowings[i].width, 2 * limit.width) &&
          narrowing.arc_distance > limit.least_arc_ratio * narrowing.width)
        narrowings[i] = narrowing;
    }
  }
}

/* Sets widths[NECK] and widths[AIR_GAP] at one node. */
static void measure_widths(const RimSearch *search, int node, double reach, double *widths) {
  int n_near = 0;
  const int *near = box_tree_search(search->segments, box_around(1, &search->rim->x[node], reach), &n_near);
  double to_wall = air_gap_to_wall(search, node).width;
  widths[NECK] = INFINITY;
  widths[AIR_GAP] = to_wall <= reach ? to_wall : INFINITY;
  for (int k = 0; k < n_near; k++) {
    Narrowing narrowing;
    NarrowingKind kind = narrowing_to_segment(search, node, near[k], &narrowing);
    kind = kind == WALL_FILM ? NECK : kind;
    if (kind != NOT_NARROW && narrowing.width <= reach)
      widths[kind] = MIN(widths[kind], narrowing.width);
  }
}

void hs_rim_widths(const HsRim *rim, double reach, double *widths) {
  g_auto(RimSearch) search = rim_search_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double by_kind[AIR_GAP + 1];
    measure_widths(&search, i, reach, by_kind);
    widths[i] = by_kind[NECK];
  }
}

void rim_necks_and_air_gaps(const HsRim *rim, double n_spacings, double *necks, double *air_gaps) {
  g_auto(RimSearch) search = rim_search_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double by_kind[AIR_GAP + 1];
    measure_widths(&search, i, n_spacings * hs_rim_resolution(rim, i), by_kind);
    necks[i] = by_kind[NECK];
    air_gaps[i] = by_kind[AIR_GAP];
  }
}

/* How distinct the two sides of a narrowing are. The value rises smoothly from 0 to 1 as the ratio of arc distance to
 * width grows from the least that counts to twice that. */
static double separation_weight(Narrowing narrowing) {
  double s = fmin(
      narrowing.arc_distance / ((narrowing.far < 0 ? LEAST_DETOUR_TO_WALL : LEAST_DETOUR) * narrowing.width) - 1, 1);
  return s * s * (3 - 2 * s);
}

void hs_rim_gaps(const HsRim *rim, double reach, HsGap *air_gaps) {
  g_auto(RimSearch) search = rim_search_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(search.segments, box_around(1, &rim->x[i], reach), &n_near);
    air_gaps[i] = (HsGap){.node = i, .edge = -1, .width = INFINITY};
    Narrowing to_wall = air_gap_to_wall(&search, i);
    if (to_wall.width > 0 && to_wall.width < reach && to_wall.width / separation_weight(to_wall) < reach) {
      air_gaps[i].direction = hs_unit(hs_sub(to_wall.place, rim->x[i]));
      air_gaps[i].width = to_wall.width / separation_weight(to_wall);
    }
    double basis[MAX_EDGE_NODES] = {0};
    HsVec2 across = {0, 0};
    for (int k = 0, measured_edge = -1; k < n_near; k++) {
      Narrowing straight;
      if (narrowing_to_segment(&search, i, near[k], &straight) != AIR_GAP)
        continue;
      HsGap air_gap = {.node = i, .edge = near[k] / rim->order};
      if (air_gap.edge != measured_edge)
        across = hs_sub(edge_nearest(rim, measured_edge = air_gap.edge, rim->x[i], basis), rim->x[i]);
      for (gsize a = 0; a < G_N_ELEMENTS(air_gap.basis); a++)
        air_gap.basis[a] = is_high_order(rim->order) ? NAN : basis[a];
      air_gap.direction = hs_unit(across);
      air_gap.width = hs_norm(across) / separation_weight(straight);
      if (air_gap.width < fmin(air_gaps[i].width, reach))
        air_gaps[i] = air_gap;
    }
  }
}
