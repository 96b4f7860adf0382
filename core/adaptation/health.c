#include "adaptation/health.h"

#include "rim/shape.h"
#include "state/state.h"

/* A cell of lower quality ends the run. */
static const double LEAST_QUALITY = 0.01;

/* The run warns at this relative error in the area. */
static const double NOTABLE_AREA_ERROR = 0.01;
/* The run fails at this relative error in the area. */
static const double FATAL_AREA_ERROR = 0.25;

gboolean health_check(const HsState *state, const MeshPolicy *policy, HsLog *log, GError **error) {
  if (fabs(state->area_error) > NOTABLE_AREA_ERROR)
    hs_warn(log, "area",
            "by t = %.6g the scheme's own error has changed the area by over %g%%; shorten the steps, or choose "
            "a scheme that keeps area",
            state->time, 100 * NOTABLE_AREA_ERROR);
  if (fabs(state->area_error) > FATAL_AREA_ERROR) {
    HsVec2 x = state->mesh->x[rim_sharpest_node(state_rim(state))];
    return hs_fail(
        error, HS_ERROR_FAILED,
        "the scheme's own error has changed the area by over %g%%; the rim is least resolved near (%.6g, %.6g)",
        100 * FATAL_AREA_ERROR, x.x, x.y);
  }
  if (state->quality >= LEAST_QUALITY)
    return TRUE;
  HsVec2 place;
  hs_mesh_quality(&state->mesh->view, &place);
  return hs_fail(error, HS_ERROR_FAILED,
                 "the mesh has degenerated near (%.6g, %.6g), to a quality of %.2g, under the remesher '%s'; %s",
                 place.x, place.y, state->quality, policy->remesher->plugin->name, policy_advice(policy));
}
