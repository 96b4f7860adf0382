/* How near the rim comes to itself. */
#include "mesh/element.h"
#include "mesh/geometry.h"
#include "mesh/walls.h"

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
static Across gap_to_segment(const Survey *survey, int node, int segment, Gap *gap) {
  const HsRim *rim = survey->rim;
  gboolean from_wall = !hs_rim_is_free(rim, node), to_wall = rim->kind[segment] != HS_RIM_FREE;
  if (segment == node || segment == rim->previous[node] || (to_wall && (from_wall || hs_rim_is_contact(rim, node))))
    return ACROSS_NOTHING;
  HsVec2 x = rim->x[node], start = rim->x[segment], along = hs_sub(rim->x[rim->next[segment]], start);
  double fraction = hs_dot(hs_sub(x, start), along) / hs_dot(along, along);
  fraction = CLAMP(fraction, 0, 1);
  HsVec2 across = hs_sub(hs_add_scaled(start, fraction, along), x);
  *gap = (Gap){
      .width = hs_norm(across), .way = INFINITY, .node = node, .far = segment, .place = hs_add_scaled(x, 0.5, across)};
  if (rim->loop[node] == rim->loop[segment]) {
    double way = fabs(survey->arc[segment] + fraction * hs_norm(along) - survey->arc[node]);
    gap->way = MIN(way, survey->loop_length[rim->loop[node]] - way);
  }
  if (gap->way <= (from_wall || to_wall ? DETOUR_TO_WALL : DETOUR) * gap->width)
    return ACROSS_NOTHING;
  gap->spacing = hs_rim_spacing(rim, node);
  gboolean leaves_into_fluid = points_into_fluid(rim, node, across), arrives_from_fluid = hs_cross(along, across) < 0;
  if (leaves_into_fluid != arrives_from_fluid)
    return ACROSS_NOTHING;
  if (!from_wall && !to_wall)
    return leaves_into_fluid ? ACROSS_FLUID : ACROSS_AIR;
  gap->at_port = rim->kind[from_wall ? node : segment] > HS_RIM_WALL;
  return leaves_into_fluid ? ACROSS_FILM : ACROSS_NOTHING;
}

/* The air between a free node and the nearest wall. It is infinite if that wall is wet, and negative beyond it. */
static Gap gap_to_wall(const Survey *survey, int node) {
  const HsRim *rim = survey->rim;
  Gap gap = {.width = INFINITY, .spacing = hs_rim_spacing(rim, node), .node = node, .far = -1};
  if (!survey->to_contact || !hs_rim_is_free(rim, node) || hs_rim_is_contact(rim, node))
    return gap;
  Foot foot = chamber_foot(rim->walls->chamber, rim->x[node]);
  gap.way = 2 * survey->to_contact[node];
  gap.place = hs_between(rim->x[node], foot.x, 0.5);
  gap.at_port = chamber_piece(rim->walls->chamber, foot.piece)->port >= 0;
  if (foot.depth <= 0 ||
      (gap.way > DETOUR_TO_WALL * foot.depth && !points_into_fluid(rim, node, hs_sub(foot.x, rim->x[node]))))
    gap.width = foot.depth;
  return gap;
}

/* The wall on one side of a contact point. The way from it to another is along the free rim. */
static Gap gap_along_wall(const Survey *survey, int node, gboolean wet) {
  const HsRim *rim = survey->rim;
  Gap gap = {.width = INFINITY,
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
  gap.at_port = chamber_piece(rim->walls->chamber, corner.beyond)->port >= 0;
  return gap;
}

static void note_gap(Clearance *clearance, Closure closure, Across across, Gap gap) {
  Gap *narrowest = &clearance->narrowest[across];
  if (gap.width < narrowest->width && gap.way > closure.limits[across].detour * gap.width)
    *narrowest = gap;
  if ((across == ACROSS_FLUID || across == ACROSS_FILM) &&
      gap.width / gap.spacing < clearance->coarsest.width / clearance->coarsest.spacing)
    clearance->coarsest = gap;
}

Clearance rim_clearance_for(const HsRim *rim, Closure closure) {
  g_auto(Survey) survey = survey_new(rim);
  Clearance clearance = {.coarsest = {.width = INFINITY, .spacing = 1}};
  double reach = 0;
  for (Across across = 0; across < N_NARROWS; across++) {
    clearance.narrowest[across] = clearance.coarsest;
    reach = fmax(reach, 2 * closure.limits[across].width);
  }
  for (int i = 0; i < rim->n_nodes && !clearance.crosses; i++) {
    Gap to_wall = gap_to_wall(&survey, i);
    note_gap(&clearance, closure, ACROSS_AIR, to_wall);
    note_gap(&clearance, closure, ALONG_WET_WALL, gap_along_wall(&survey, i, TRUE));
    note_gap(&clearance, closure, ALONG_DRY_WALL, gap_along_wall(&survey, i, FALSE));
    if (to_wall.width <= 0) {
      clearance.crosses = TRUE;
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
        clearance.crossing_loops[0] = rim->loop[i];
        clearance.crossing_loops[1] = rim->loop[j];
      }
      Gap gap;
      Across across = gap_to_segment(&survey, i, j, &gap);
      if (across != ACROSS_NOTHING)
        note_gap(&clearance, closure, across, gap);
    }
  }
  return clearance;
}

Clearance rim_clearance(const HsRim *rim, double reach) {
  Limit limit = {.width = reach / 2, .detour = DETOUR_TO_TOUCH};
  return rim_clearance_for(rim, (Closure){.limits = {limit, limit, limit, limit, limit}});
}

void rim_narrows(const HsRim *rim, Across across, Limit limit, Gap *narrows) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], 2 * limit.width), &n_near);
    narrows[i] = across == ACROSS_AIR       ? gap_to_wall(&survey, i)
                 : across >= ALONG_WET_WALL ? gap_along_wall(&survey, i, across == ALONG_WET_WALL)
                                            : (Gap){.width = INFINITY, .node = i};
    if (narrows[i].width >= 2 * limit.width || narrows[i].way <= limit.detour * narrows[i].width)
      narrows[i].width = INFINITY;
    for (int k = 0; k < n_near; k++) {
      Gap gap;
      if (gap_to_segment(&survey, i, near[k], &gap) == across && gap.width < MIN(narrows[i].width, 2 * limit.width) &&
          gap.way > limit.detour * gap.width)
        narrows[i] = gap;
    }
  }
}

/* Sets widths[ACROSS_FLUID] and widths[ACROSS_AIR] at one node. */
static void measure_widths(const Survey *survey, int node, double reach, double *widths) {
  int n_near = 0;
  const int *near = box_tree_search(survey->segments, box_around(1, &survey->rim->x[node], reach), &n_near);
  double to_wall = gap_to_wall(survey, node).width;
  widths[ACROSS_FLUID] = INFINITY;
  widths[ACROSS_AIR] = to_wall <= reach ? to_wall : INFINITY;
  for (int k = 0; k < n_near; k++) {
    Gap gap;
    Across across = gap_to_segment(survey, node, near[k], &gap);
    across = across == ACROSS_FILM ? ACROSS_FLUID : across;
    if (across != ACROSS_NOTHING && gap.width <= reach)
      widths[across] = MIN(widths[across], gap.width);
  }
}

void hs_rim_widths(const HsRim *rim, double reach, double *widths) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double across[ACROSS_AIR + 1];
    measure_widths(&survey, i, reach, across);
    widths[i] = across[ACROSS_FLUID];
  }
}

void rim_necks_and_gaps(const HsRim *rim, double n_spacings, double *necks, double *gaps) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double across[ACROSS_AIR + 1];
    measure_widths(&survey, i, n_spacings * hs_rim_spacing(rim, i), across);
    necks[i] = across[ACROSS_FLUID];
    gaps[i] = across[ACROSS_AIR];
  }
}

/* It rises smoothly from 0 to 1 as the way along the rim grows from the least detour to twice that. */
static double separateness(Gap gap) {
  double s = fmin(gap.way / ((gap.far < 0 ? DETOUR_TO_WALL : DETOUR) * gap.width) - 1, 1);
  return s * s * (3 - 2 * s);
}

void hs_rim_gaps(const HsRim *rim, double reach, HsGap *gaps) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], reach), &n_near);
    gaps[i] = (HsGap){.node = i, .edge = -1, .width = INFINITY};
    Gap to_wall = gap_to_wall(&survey, i);
    if (to_wall.width > 0 && to_wall.width < reach && to_wall.width / separateness(to_wall) < reach) {
      gaps[i].direction = hs_unit(hs_sub(to_wall.place, rim->x[i]));
      gaps[i].width = to_wall.width / separateness(to_wall);
    }
    for (int k = 0; k < n_near; k++) {
      Gap straight;
      if (gap_to_segment(&survey, i, near[k], &straight) != ACROSS_AIR)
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
