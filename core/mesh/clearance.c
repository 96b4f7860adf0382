/* How near the rim comes to itself. */
#include "mesh/element.h"
#include "mesh/geometry.h"
#include "mesh/rim.h"

/* Two points face each other across a gap only if the way along the rim is this many times longer.
 * On a circle it is at most pi / 2. */
static const double DETOUR = 3;

typedef struct {
  const HsRim *rim;
  BoxTree *segments;
  double *arc, *loop_length;
} Survey;

static Box segment_box(const HsRim *rim, int node, double margin) {
  return box_around(2, (HsVec2[]){rim->x[node], rim->x[rim->next[node]]}, margin);
}

static Survey survey_new(const HsRim *rim) {
  Survey survey = {rim, box_tree_new(), g_new(double, rim->n_nodes), g_new0(double, rim->n_loops)};
  for (int i = 0; i < rim->n_nodes; i++) {
    survey.arc[i] = survey.loop_length[rim->loop[i]];
    survey.loop_length[rim->loop[i]] += hs_rim_spacing(rim, i);
    box_tree_add(survey.segments, segment_box(rim, i, 0), i);
  }
  return survey;
}

static void survey_clear(Survey *survey) {
  box_tree_free(survey->segments);
  g_free(survey->arc);
  g_free(survey->loop_length);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Survey, survey_clear)

typedef enum { ACROSS_NOTHING, ACROSS_FLUID, ACROSS_AIR } Across;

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
  if (segment == node || segment == rim->previous[node])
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
  if (gap->way <= DETOUR * gap->width)
    return ACROSS_NOTHING;
  gap->spacing = hs_rim_spacing(rim, node);
  gboolean leaves_into_fluid = points_into_fluid(rim, node, across), arrives_from_fluid = hs_cross(along, across) < 0;
  return leaves_into_fluid != arrives_from_fluid ? ACROSS_NOTHING : leaves_into_fluid ? ACROSS_FLUID : ACROSS_AIR;
}

static void note_gap(Clearance *clearance, Closure closure, Across across, Gap gap) {
  Gap *narrowest = across == ACROSS_FLUID ? &clearance->inside : &clearance->outside;
  if (gap.width < narrowest->width &&
      gap.way > (across == ACROSS_FLUID ? closure.neck : closure.gap).detour * gap.width)
    *narrowest = gap;
  if (across == ACROSS_FLUID && gap.width / gap.spacing < clearance->coarsest.width / clearance->coarsest.spacing)
    clearance->coarsest = gap;
}

Clearance rim_clearance_for(const HsRim *rim, Closure closure) {
  double reach = 2 * MAX(closure.gap.width, closure.neck.width);
  g_auto(Survey) survey = survey_new(rim);
  const Gap none = {.width = INFINITY, .spacing = 1};
  Clearance clearance = {.outside = none, .inside = none, .coarsest = none};
  for (int i = 0; i < rim->n_nodes && !clearance.crosses; i++) {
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
  return rim_clearance_for(rim, (Closure){.gap = limit, .neck = limit});
}

void rim_narrows(const HsRim *rim, gboolean of_fluid, Limit limit, Gap *narrows) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], 2 * limit.width), &n_near);
    narrows[i] = (Gap){.width = INFINITY, .node = i};
    for (int k = 0; k < n_near; k++) {
      Gap gap;
      if (gap_to_segment(&survey, i, near[k], &gap) == (of_fluid ? ACROSS_FLUID : ACROSS_AIR) &&
          gap.width < MIN(narrows[i].width, 2 * limit.width) && gap.way > limit.detour * gap.width)
        narrows[i] = gap;
    }
  }
}

/* Sets widths[ACROSS_FLUID] and widths[ACROSS_AIR] at one node. */
static void measure_widths(const Survey *survey, int node, double reach, double *widths) {
  int n_near = 0;
  const int *near = box_tree_search(survey->segments, box_around(1, &survey->rim->x[node], reach), &n_near);
  widths[ACROSS_FLUID] = widths[ACROSS_AIR] = INFINITY;
  for (int k = 0; k < n_near; k++) {
    Gap gap;
    Across across = gap_to_segment(survey, node, near[k], &gap);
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

/* It rises smoothly from 0 to 1 as the way along the rim grows from DETOUR to twice as many widths. */
static double separateness(Gap gap) {
  double s = fmin(gap.way / (DETOUR * gap.width) - 1, 1);
  return s * s * (3 - 2 * s);
}

void hs_rim_gaps(const HsRim *rim, double reach, HsGap *gaps) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], reach), &n_near);
    gaps[i] = (HsGap){.node = i, .edge = -1, .width = INFINITY};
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
