/* How near the rim comes to itself. */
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

/* The gap from a node to a segment, and whether fluid fills it. */
static Gap gap_to_segment(const Survey *survey, int node, int segment, gboolean *inside) {
  const HsRim *rim = survey->rim;
  HsVec2 x = rim->x[node], start = rim->x[segment], along = hs_sub(rim->x[rim->next[segment]], start);
  double fraction = hs_dot(hs_sub(x, start), along) / hs_dot(along, along);
  fraction = CLAMP(fraction, 0, 1);
  HsVec2 across = hs_sub(hs_add_scaled(start, fraction, along), x);
  Gap gap = {hs_norm(across), hs_rim_spacing(rim, node), hs_add_scaled(x, 0.5, across)};
  if (rim->loop[node] == rim->loop[segment]) {
    double way = fabs(survey->arc[segment] + fraction * hs_norm(along) - survey->arc[node]);
    way = MIN(way, survey->loop_length[rim->loop[node]] - way);
    if (segment == node || segment == rim->previous[node] || way <= DETOUR * gap.width)
      gap.width = INFINITY;
  }
  HsVec2 tangent = hs_add(hs_unit(hs_sub(rim->x[rim->next[node]], x)), hs_unit(hs_sub(x, rim->x[rim->previous[node]])));
  *inside = hs_cross(tangent, across) > 0;
  return gap;
}

Clearance rim_clearance(const HsRim *rim, double reach) {
  g_auto(Survey) survey = survey_new(rim);
  Clearance clearance = {.outside = {.width = INFINITY, .spacing = 1}, .inside = {.width = INFINITY, .spacing = 1}};
  for (int i = 0; i < rim->n_nodes && !clearance.crosses; i++) {
    int n_near = 0;
    const int *near =
        box_tree_search(survey.segments, segment_box(rim, i, MAX(reach, hs_rim_spacing(rim, i) / 4)), &n_near);
    for (int k = 0; k < n_near && !clearance.crosses; k++) {
      int j = near[k];
      if (j > i && j != rim->next[i] && j != rim->previous[i] &&
          segments_meet(survey.segments, rim->x[i], rim->x[rim->next[i]], rim->x[j], rim->x[rim->next[j]],
                        &clearance.crossing)) {
        clearance.crosses = TRUE;
        clearance.crossing_loops[0] = rim->loop[i];
        clearance.crossing_loops[1] = rim->loop[j];
      }
      gboolean inside = FALSE;
      Gap gap = gap_to_segment(&survey, i, j, &inside);
      if (inside && gap.width / gap.spacing < clearance.inside.width / clearance.inside.spacing)
        clearance.inside = gap;
      if (!inside && gap.width < clearance.outside.width)
        clearance.outside = gap;
    }
  }
  return clearance;
}

void hs_rim_widths(const HsRim *rim, double reach, double *widths) {
  g_auto(Survey) survey = survey_new(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    int n_near = 0;
    const int *near = box_tree_search(survey.segments, box_around(1, &rim->x[i], reach), &n_near);
    widths[i] = INFINITY;
    for (int k = 0; k < n_near; k++) {
      gboolean inside = FALSE;
      Gap gap = gap_to_segment(&survey, i, near[k], &inside);
      if (inside && gap.width <= reach)
        widths[i] = MIN(widths[i], gap.width);
    }
  }
}
