#include "run/remesh.h"

#include "base/bounds.h"
#include "mesh/spline.h"

#include <heleshaw/remesher.h>

/* New nodes on a spline through the old ones, with each loop's area unchanged. */
static HsRim *respace(const HsRim *rim, const double *spacing, GError **error) {
  g_autoptr(GPtrArray) splines = splines_through(rim, COMPUTED_CORNER);
  double n_edges = round(splines_count(splines, spacing) / rim->order);
  for (int i = 0; i < rim->n_nodes; i++)
    n_edges = spacing[i] > 0 && isfinite(spacing[i]) ? n_edges : INFINITY;
  if (!(n_edges * rim->order <= MAX_RIM_NODES)) {
    hs_fail(error, HS_ERROR_FAILED, "the remesher's spacing is not positive, or asks for over %d rim nodes",
            MAX_RIM_NODES);
    return NULL;
  }
  int n_nodes = MAX((int)n_edges * rim->order, MIN(LOOP_NODES * rim->n_loops, rim->n_nodes));
  g_autoptr(HsRim) respaced = splines_sample(splines, rim->order, n_nodes, spacing);
  g_autofree double *areas = rim_loop_areas(rim);
  if (!hs_rim_restore_areas(respaced, rim_positions(respaced), areas, error))
    return NULL;
  if (!rim_clearance(respaced, 0).crosses)
    return g_steal_pointer(&respaced);
  hs_fail(error, HS_ERROR_FAILED, "the new rim would cross itself");
  return NULL;
}

static HsState *remesh(const HsState *state, const double *spacing, GError **error) {
  g_autoptr(HsRim) rim = spacing ? respace(state_rim(state), spacing, error) : rim_copy(state_rim(state));
  Mesh *mesh = rim ? mesh_generate(rim, state->study->settings.mesh.grading, error) : NULL;
  return mesh ? state_transfer(state, mesh, error) : NULL;
}

HsState *remesh_if_due(const HsState *state, const Mesh *fresh, double fresh_quality, const Ledger *ledger,
                       HsLog *log) {
  const Instance *remesher = state->study->settings.remesh;
  const HsMeshReview review = {.state = state,
                               .mesh = &state->mesh->view,
                               .fresh = &fresh->view,
                               .quality = state->quality,
                               .fresh_quality = fresh_quality,
                               .initial_spacing = ledger->initial_spacing,
                               .step = ledger->steps};
  g_autofree double *spacing = g_new0(double, review.mesh->rim.n_nodes);
  HsRemesh decision = ((const HsRemesherOps *)remesher->plugin->operations)->decide(remesher->self, &review, spacing);
  if (decision == HS_REMESH_NOTHING)
    return NULL;
  g_autoptr(GError) cause = NULL;
  HsState *remeshed = remesh(state, decision == HS_REMESH_RIM ? spacing : NULL, &cause);
  if (!remeshed && decision == HS_REMESH_RIM && hs_review_is_worn(&review, 0.5))
    remeshed = remesh(state, NULL, NULL);
  if (cause)
    hs_warn(log, "remesh", "at t = %.6g a remesh was put off, because %s", state->time, cause->message);
  return remeshed;
}
