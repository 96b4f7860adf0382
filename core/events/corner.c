#include "events/corner.h"

#include "rim/shape.h"
#include "state/state.h"

/* Without surface tension, the rim has a corner once its radius of curvature is below this fraction of its loop's
 * radius. */
static const double CORNER_RADIUS = 5e-4;
/* The fraction with surface tension, which may yet round the corner off. No mesh is fine enough for much less. */
static const double CORNER_RADIUS_WITH_TENSION = 6e-5;
/* The rim is resolved at a corner if it turns there by less than this angle at one node. */
static const double RESOLVED_TURN = 0.5;
/* A corner is sharpening if its curvature grows by this factor in a step. */
static const double SHARPENING = 1.01;

gboolean corner_check(const AcceptedStep *step, GError **error) {
  const HsRim *rim = state_rim(step->state), *before = state_rim(step->before);
  int sharpest = 0;
  double curvature = 0, earlier = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    earlier = fmax(earlier, hs_rim_bend(before, i));
    if (hs_rim_bend(rim, i) > curvature)
      curvature = hs_rim_bend(rim, sharpest = i);
  }
  const Model *model = step->state->model;
  gboolean has_tension = model->surface_tension > 0 || model->capabilities & (HS_VARYING_TENSION | HS_BENDING);
  double radius = fmin(hs_rim_loop_radius(rim, rim->loop[sharpest]), hs_rim_radius(rim));
  /* A rim that turns sharply at one node has a corner of the initial shape, or is unresolved. Neither is this event,
   * unless it was this step that sharpened a resolved rim. */
  if (curvature * radius * (has_tension ? CORNER_RADIUS_WITH_TENSION : CORNER_RADIUS) < 1 ||
      curvature < SHARPENING * earlier || fmin(rim_sharpest_turn(rim), rim_sharpest_turn(before)) > RESOLVED_TURN)
    return TRUE;
  *step->event = (Event){.kind = "corner", .place = rim->x[sharpest]};
  return hs_fail(
      error, HS_ERROR_STOPPED,
      "the rim formed a corner at (%.6g, %.6g): its radius of curvature there is %.2g, and falling; to round "
      "the corner off and go on, %s",
      rim->x[sharpest].x, rim->x[sharpest].y, 1 / curvature,
      has_tension ? "raise physics.surface_tension" : "give physics.surface_tension a small positive value");
}
