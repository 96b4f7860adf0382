#include "rim/clearance.h"

#include "element/element.h"
#include "rim/contact.h"
#include "rim/rim.h"

/* Two points face each other across a gap only if the way along the rim is this many times longer.
 * On a circle it is at most pi / 2. */
static const double DETOUR = 3;
/* The same between the free rim and a wall. It keeps out the wedge at any contact angle from 15 to 165 degrees. */
static const double DETOUR_TO_WALL = 10;

typedef struct {
  const HsRim *rim;
  BoxTree *segments;
  double *arc, *loop_length;
  double *to_contact; /* by node: the way to the nearest contact point; NULL without walls */
} Survey;

static Box segment_box(const HsRim *rim, int node, double margin) {
  return box_around(2, (HsVec2[]){rim->x[node], rim->x[rim->next[node]]}, margin);
}

static Survey survey_new(const HsRim *rim) {
  Survey survey = {.rim = rim,
                   .segments = box_tree_new(),
                   .arc = g_new(double, rim->n_nodes),
                   .loop_length = g_new0(double, rim->n_loops)};
  for (int i = 0; i < rim->n_nodes; i++) {
    survey.arc[i] = survey.loop_length[rim->loop[i]];
    survey.loop_length[rim->loop[i]] += hs_rim_spacing(rim, i);
    box_tree_add(survey.segments, segment_box(rim, i, 0), i);
  }
  if (!rim_has_walls(rim))
    return survey;
  survey.to_contact = g_new(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    survey.to_contact[i] = hs_rim_is_contact(rim, i) ? 0 : INFINITY;
  hs_rim_limit_slope(rim, 1, survey.to_contact);
  return survey;
}

static void survey_clear(Survey *survey) {
  box_tree_free(survey->segments);
  g_free(survey->to_contact);
  g_free(survey->arc);
  g_free(survey->loop_length);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Survey, survey_clear)

/* Whether a direction lies within the angle that the fluid fills at a node. A mean tangent would not do: beside a
 * contact, the way across the air is almost along the rim. */
static gboolean points_into_fluid(const HsRim *rim, int node, HsVec2 direction) {
  HsVec2 arriving = hs_sub(rim->x[node], rim->x[rim->previous[node]]),
         leaving = hs_sub(rim->x[rim->next[node]], rim->x[node]);
  gboolean left_of_arriving = hs_cross(arriving, direction) > 0, left_of_leaving = hs_cross(leaving, direction) > 0;
  return hs_cross(arriving, leaving) > 0 ? left_of_arriving && left_of_leaving : left_of_arriving || left_of_leaving;
}

/* The gap from a node to a segment. Fluid or air lies between them only if both of them face it. */
static NarrowingKind gap_to_segment(const Survey *survey, int node, int segment, Narrowing *gap) {
  const HsRim *rim = survey->rim;
  gboolean from_wall = !hs_rim_is_free(rim, node), to_wall = rim->kind[segment] != HS_RIM_FREE;
  if (segment == node || segment == rim->previous[node] || (to_wall && (from_wall || hs_rim_is_contact(rim, node))))
    return NOT_NARROW;
  HsVec2 x = rim->x[node], start = rim->x[segment], along = hs_sub(rim->x[rim->next[segment]], start);
  double fraction = hs_dot(hs_sub(x, start), along) / hs_dot(along, along);
  fraction = CLAMP(fraction, 0, 1);
  HsVec2 across = hs_sub(hs_add_scaled(start, fraction, along), x);
  *gap = (Narrowing){
      .width = hs_norm(across), .way = INFINITY, .node = node, .far = segment, .place = hs_add_scaled(x, 0.5, across)};
  if (rim->loop[node] == rim->loop[segment]) {
    double way = fabs(survey->arc[segment] + fraction * hs_norm(along) - survey->arc[node]);
    gap->way = MIN(way, survey->loop_length[rim->loop[node]] - way);
  }
  if (gap->way <= (from_wall || to_wall ? DETOUR_TO_WALL : DETOUR) * gap->width)
    return NOT_NARROW;
  gap->spacing = hs_rim_spacing(rim, node);
  gboolean leaves_into_fluid = points_into_fluid(rim, node, across), arrives_from_fluid = hs_cross(along, across) < 0;
  if (leaves_into_fluid != arrives_from_fluid)
    return NOT_NARROW;
  if (!from_wall && !to_wall)
    return leaves_into_fluid ? NECK : AIR_GAP;
  gap->at_port = rim->kind[from_wall ? node : segment] > HS_RIM_WALL;
  return leaves_into_fluid ? WALL_FILM : NOT_NARROW;
}

/* The air between a free node and the nearest wall. It is infinite if that wall is wet, and negative beyond it. */
static Narrowing gap_to_wall(const Survey *survey, int node) {
  const HsRim *rim = survey->rim;
  Narrowing gap = {.width = INFINITY, .spacing = hs_rim_spacing(rim, node), .node = node, .far = -1};
  if (!survey->to_contact || !hs_rim_is_free(rim, node) || hs_rim_is_contact(rim, node))
    return gap;
  WallPoint on_wall = chamber_nearest(rim_chamber(rim), rim->x[node]);
  gap.way = 2 * survey->to_contact[node];
  gap.place = hs_between(rim->x[node], on_wall.x, 0.5);
  gap.at_port = chamber_section(rim_chamber(rim), on_wall.section)->port >= 0;
  if (on_wall.depth <= 0 ||
      (gap.way > DETOUR_TO_WALL * on_wall.depth && !points_into_fluid(rim, node, hs_sub(on_wall.x, rim->x[node]))))
    gap.width = on_wall.depth;
  return gap;
}

/* The wall on one side of a contact point. The way from it to another is along the free rim. */
static Narrowing gap_along_wall(const Survey *survey, int node, gboolean wet) {
  const HsRim *rim = survey->rim;
  Narrowing gap = {.width = INFINITY,
                   .spacing = hs_rim_spacing(rim, node),
                   .way = INFINITY,
                   .node = node,
                   .far = -1,
                   .place = rim->x[node]};
  if (!hs_rim_is_contact(rim, node))
    return gap;
  if (wet && hs_rim_is_contact(rim, contact_wetted_end(rim, node))) {
    gap.far = contact_wetted_end(rim, node);
    gap.width = contact_wetted_length(rim, node);
    gap.way = survey->loop_length[rim->loop[node]] - gap.width;
    return gap;
  }
  Corner corner = contact_corner(rim, node, wet);
  gap.width = corner.distance;
  gap.at_port = chamber_section(rim_chamber(rim), corner.beyond)->port >= 0;
  return gap;
}

static void note_gap(Clearance *clearance, Thresholds thresholds, NarrowingKind across, Narrowing gap) {
  Narrowing *narrowest = &clearance->narrowest[across];
  if (gap.width < narrowest->width && gap.way > thresholds.limits[across].detour * gap.width)
    *narrowest = gap;
  if ((across == NECK || across == WALL_FILM) &&
      gap.width / gap.spacing < clearance->coarsest.width / clearance->coarsest.spacing)
    clearance->coarsest = gap;
}

Clearance rim_clearance_for(const HsRim *rim, Thresholds thresholds) {
  g_auto(Survey) survey = survey_new(rim);
  Clearance clearance = {.coarsest = {.width = INFINITY, .spacing = 1}};
  double reach = 0;
  for (NarrowingKind across = 0; across < N_NARROWING_KINDS; across++) {
    clearance.narrowest[across] = clearance.coarsest;
    reach = fmax(reach, 2 * thresholds.limits[across].width);
  }
  for (int i = 0; i < rim->n_nodes && !clearance.crosses; i++) {
    Narrowing to_wall = gap_to_wall(&survey, i);
    note_gap(&clearance, thresholds, AIR_GAP, to_wall);
    note_gap(&clearance, thresholds, WET_WALL, gap_along_wall(&survey, i, TRUE));
    note_gap(&clearance, thresholds, DRY_WALL, gap_along_wall(&survey, i, FALSE));
    if (to_wall.width <= 0) {
      clearance.crosses = clearance.crosses_wall = TRUE;
      clearance.crossing = to_wall.place;
    }
    int n_near = 0;
    const int *near =
        box_tree_search(survey.segments, segment_box(rim, i, MAX(reach, hs_rim_spacing(rim, i) / 2)), &n_near);
    for (int k = 0; k < n_near && !clearance.crosses; k++) {
      int j = near[k];
      if (j > i && j != rim->next[i] && j != rim->previous[i] &&
          segments_meet(survey.segments, rim->x[i], rim->x[rim->next[i]], rim->x[j], rim->x[rim->next[j]],
                        &clearance.crossing)) {
        clearance.crosses = TRUE;
        clearance.crosses_wall = rim->kind[i] != HS_RIM_FREE || rim->kind[j] != HS_RIM_FREE;
        clearance.crossing_loops[0] = rim->loop[i];
        clearance.crossing_loops[1] = rim->loop[j];
      }
      Narrowing gap;
      NarrowingKind across = gap_to_segment(&survey, i, j, &gap);
      if (across != NOT_NARROW)
        note_gap(&clearance, thresholds, across, gap);
    }
  }
  return clearance;
}

Clearance rim_clearance(const HsRim *rim, double reach) {
  Threshold limit = {.width = reach / 2, .detour = DETOUR_TO_TOUCH};
  return rim_clearance_for(rim, (Thresholds){.limits = {limit, limit, limit, limit, limit}});
}

void rim_narrowings(const HsRim *rim, NarrowingKind across, Threshold limit, Narrowing *narrowings) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], 2 * limit.width), &n_near);
    narrowings[i] = across == AIR_GAP    ? gap_to_wall(&survey, i)
                    : across >= WET_WALL ? gap_along_wall(&survey, i, across == WET_WALL)
                                         : (Narrowing){.width = INFINITY, .node = i};
    if (narrowings[i].width >= 2 * limit.width || narrowings[i].way <= limit.detour * narrowings[i].width)
      narrowings[i].width = INFINITY;
    for (int k = 0; k < n_near; k++) {
      Narrowing gap;
      if (gap_to_segment(&survey, i, near[k], &gap) == across &&
          gap.width < MIN(narrowings[i].width, 2 * limit.width) && gap.way > limit.detour * gap.width)
        narrowings[i] = gap;
    }
  }
}

/* Sets widths[NECK] and widths[AIR_GAP] at one node. */
static void measure_widths(const Survey *survey, int node, double reach, double *widths) {
  int n_near = 0;
  const int *near = box_tree_search(survey->segments, box_around(1, &survey->rim->x[node], reach), &n_near);
  double to_wall = gap_to_wall(survey, node).width;
  widths[NECK] = INFINITY;
  widths[AIR_GAP] = to_wall <= reach ? to_wall : INFINITY;
  for (int k = 0; k < n_near; k++) {
    Narrowing gap;
    NarrowingKind across = gap_to_segment(survey, node, near[k], &gap);
    across = across == WALL_FILM ? NECK : across;
    if (across != NOT_NARROW && gap.width <= reach)
      widths[across] = MIN(widths[across], gap.width);
  }
}

void hs_rim_widths(const HsRim *rim, double reach, double *widths) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double across[AIR_GAP + 1];
    measure_widths(&survey, i, reach, across);
    widths[i] = across[NECK];
  }
}

void rim_necks_and_air_gaps(const HsRim *rim, double n_spacings, double *necks, double *gaps) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double across[AIR_GAP + 1];
    measure_widths(&survey, i, n_spacings * hs_rim_spacing(rim, i), across);
    necks[i] = across[NECK];
    gaps[i] = across[AIR_GAP];
  }
}

/* It rises smoothly from 0 to 1 as the way along the rim grows from the least detour to twice that. */
static double separateness(Narrowing gap) {
  double s = fmin(gap.way / ((gap.far < 0 ? DETOUR_TO_WALL : DETOUR) * gap.width) - 1, 1);
  return s * s * (3 - 2 * s);
}

void hs_rim_gaps(const HsRim *rim, double reach, HsGap *gaps) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], reach), &n_near);
    gaps[i] = (HsGap){.node = i, .edge = -1, .width = INFINITY};
    Narrowing to_wall = gap_to_wall(&survey, i);
    if (to_wall.width > 0 && to_wall.width < reach && to_wall.width / separateness(to_wall) < reach) {
      gaps[i].direction = hs_unit(hs_sub(to_wall.place, rim->x[i]));
      gaps[i].width = to_wall.width / separateness(to_wall);
    }
    for (int k = 0; k < n_near; k++) {
      Narrowing straight;
      if (gap_to_segment(&survey, i, near[k], &straight) != AIR_GAP)
        continue;
      HsGap gap = {.node = i, .edge = near[k] / rim->order};
      HsVec2 across = hs_sub(edge_nearest(rim, gap.edge, rim->x[i], gap.basis), rim->x[i]);
      gap.direction = hs_unit(across);
      gap.width = hs_norm(across) / separateness(straight);
      if (gap.width < fmin(gaps[i].width, reach))
        gaps[i] = gap;
    }
  }
}
