#include "events/vanishing.h"

#include "rim/air.h"
#include "rim/areas.h"
#include "rim/shape.h"
#include "state/state.h"

/* In a study without topology.width, a loop has vanished at this fraction of its initial area. */
static const double VANISHED_AREA = 1e-4;

static VanishedBody vanished_air(const HsRim *rim, int body, double area) {
  VanishedBody vanished = {.radius = sqrt(fmax(area, 0) / G_PI)};
  for (int i = 0, n = 0; i < rim->n_nodes; i++)
    if (rim->air[i] == body) {
      vanished.node = i;
      vanished.place = hs_between(vanished.place, rim->x[i], 1.0 / ++n);
    }
  return vanished;
}

/* A body of air is shrinking if a step takes more than this fraction of its area. Less may be rounding. */
static const double LEAST_SHRINKAGE = 1e-6;

GArray *vanishing_find(const AcceptedStep *step, const GArray *initial_areas) {
  const HsState *state = step->state, *before = step->before;
  const HsRim *rim = state_rim(state);
  double width = state->model->topology.width;
  GArray *bodies = g_array_new(FALSE, FALSE, sizeof(VanishedBody));
  for (int l = 0; l < rim->n_loops; l++) {
    double area = hs_rim_loop_area(rim, l), radius = hs_rim_loop_radius(rim, l);
    if ((area > 0 || rim_loop_is_air_body(rim, l)) &&
        (state->model->topology.uses_width ? radius < fmin(width, hs_rim_loop_radius(state_rim(before), l))
                                           : area / g_array_index(initial_areas, double, l) < VANISHED_AREA))
      g_array_append_vals(
          bodies,
          &(VanishedBody){
              .node = rim->loop_start[l], .is_fluid = area > 0, .radius = radius, .place = rim_loop_centre(rim, l)},
          1);
  }
  /* In a chamber, a body of air can lie against a wall, and is then not bounded by a loop of its own. */
  g_autofree double *now = air_areas(rim), *earlier = air_areas(state_rim(before));
  for (int body = 0; body < rim->n_air; body++)
    if (now[body] < fmin(G_PI * width * width, (1 - LEAST_SHRINKAGE) * earlier[body])) {
      VanishedBody vanished = vanished_air(rim, body, now[body]);
      g_array_append_val(bodies, vanished);
    }
  return bodies;
}
