#include "events/stops.h"

#include "events/approach.h"
#include "events/corner.h"
#include "events/sites.h"
#include "events/vanishing.h"
#include "quadrature/gap_samples.h"
#include "state/state.h"

gboolean events_stop_at_wall(HsVec2 place, Event *event, GError **error) {
  *event = (Event){.kind = "contact", .place = place};
  return hs_fail(error, HS_ERROR_STOPPED,
                 "the rim made contact with a wall at (%.6g, %.6g); to go on, set topology.contact: merge", place.x,
                 place.y);
}

/* Whether a narrowing is below its threshold and still closing, in a study that stops there. The test for closing is
 * needed because a remesh can leave a narrowing just under the threshold while it is opening. */
static gboolean is_past_threshold(Narrowing narrowing, NarrowingKind kind, const HsState *state,
                                  const HsState *before) {
  Thresholds thresholds = thresholds_for(&state->model->topology, state_rim(state));
  return narrowing.width < thresholds.limits[kind].width &&
         site_action(&state->model->topology, kind, narrowing) == SITE_STOPS &&
         narrowing.width < rim_clearance_for(state_rim(before), thresholds).narrowest[kind].width;
}

/* A narrowing that is slowing is followed until it is this many times narrower than its threshold. */
static const double FOLLOWED_NARROWING = 10;
/* It is no longer followed once the mesh has this fraction of its ceiling of nodes. */
static const double NEAR_CEILING = 0.7;

/* A narrowing that is slowing may reopen, so it is followed past its threshold for as long as the mesh can do that. */
static gboolean has_closed(const AcceptedStep *step, NarrowingKind kind) {
  const HsState *state = step->state;
  const TopologyRules *topology = &state->model->topology;
  Narrowing narrowing = step->clearance->narrowest[kind];
  if (!is_past_threshold(narrowing, kind, state, step->before))
    return FALSE;
  if (!approach_is_slowing(&step->approaches->of[kind]))
    return TRUE;
  double least = kind == NECK ? fmax(topology->closed_neck / FOLLOWED_NARROWING, LEAST_CLOSED_NECK)
                              : fmax(topology->closed_gap / FOLLOWED_NARROWING, LEAST_CLOSED_GAP);
  if (step->policy->adapts && narrowing.width > least * hs_rim_radius(state_rim(state)) &&
      state->mesh->view.n_nodes < NEAR_CEILING * step->policy->goal.max_nodes)
    return FALSE;
  hs_warn(
      step->log, "slowing",
      "at t = %.6g the %s near (%.6g, %.6g) is %.2g wide and can be followed no further, but it is slowing, and may "
      "never close",
      state->time, kind == NECK ? "neck" : "gap", narrowing.place.x, narrowing.place.y, narrowing.width);
  return TRUE;
}

static gboolean check_clearance(const AcceptedStep *step, GError **error) {
  const HsState *state = step->state;
  const Clearance *clearance = step->clearance;
  Event *event = step->event;
  Narrowing air_gap = clearance->narrowest[AIR_GAP], neck = clearance->narrowest[NECK];
  if (has_closed(step, AIR_GAP)) {
    if (!is_smooth_around(state_rim(state), air_gap))
      return hs_fail(
          error, HS_ERROR_FAILED,
          "the gap at (%.6g, %.6g) is unresolved: a zigzag of the rim has closed it, which may be no true contact; %s",
          air_gap.place.x, air_gap.place.y, policy_advice(step->policy));
    if (air_gap.far < 0)
      return events_stop_at_wall(air_gap.place, event, error);
    *event = (Event){.kind = "contact", .place = air_gap.place};
    return hs_fail(error, HS_ERROR_STOPPED,
                   "the rim made contact at (%.6g, %.6g); to go on, set topology.contact: merge", air_gap.place.x,
                   air_gap.place.y);
  }
  gboolean pinched = has_closed(step, NECK);
  if (pinched && is_resolved_neck(state_rim(state), neck)) {
    *event = (Event){.kind = "pinch-off", .place = neck.place};
    return hs_fail(error, HS_ERROR_STOPPED,
                   "pinch-off at (%.6g, %.6g): the neck is %.3g wide, and closing" SPLITTING_ADVICE, neck.place.x,
                   neck.place.y, neck.width);
  }
  if (!pinched)
    neck = clearance->least_resolved;
  return !(pinched || is_too_thin_to_mesh(neck)) ||
         hs_fail(error, HS_ERROR_FAILED,
                 "the neck at (%.6g, %.6g) is unresolved: it is %.3g wide where the nodes are %.3g apart, and may "
                 "pinch off or reopen; %s",
                 neck.place.x, neck.place.y, neck.width, neck.spacing, policy_advice(step->policy));
}

static gboolean stop_at_site(NarrowingKind kind, Narrowing site, Event *event, GError **error) {
  *event = (Event){.kind = site.at_port ? "port" : kind == WALL_FILM ? "contact" : "pinch-off", .place = site.place};
  if (site.at_port)
    return hs_fail(error, HS_ERROR_STOPPED, "the rim reached a port at (%.6g, %.6g)", site.place.x, site.place.y);
  if (kind == WALL_FILM)
    return hs_fail(
        error, HS_ERROR_STOPPED,
        "the rim made contact with a wall at (%.6g, %.6g): the film between them is %.3g thick, which is under half of "
        "topology.width, and thinning; to go on, set topology.contact: merge, or a smaller width",
        site.place.x, site.place.y, site.width);
  return hs_fail(error, HS_ERROR_STOPPED,
                 "pinch-off at (%.6g, %.6g): the fluid is leaving the wall; to go on, set topology.contact: merge",
                 site.place.x, site.place.y);
}

/* Checks for events at walls and ports. check_clearance() handles all air gaps, including those to a dry wall. */
static gboolean check_walls(const AcceptedStep *step, GError **error) {
  for (NarrowingKind kind = AIR_GAP; kind < N_NARROWING_KINDS; kind++) {
    g_autoptr(GArray) sites = sites_find(step, kind);
    for (guint k = 0; k < sites->len; k++) {
      Narrowing site = g_array_index(sites, Narrowing, k);
      SiteAction action = site_action(&step->state->model->topology, kind, site);
      if (action == SITE_AT_PORT || (action == SITE_STOPS && kind != AIR_GAP))
        return stop_at_site(kind, site, step->event, error);
    }
  }
  return TRUE;
}

/* The plates have met once the gap is below this fraction of its largest value in the fluid, and is still closing. */
static const double CLOSED_PLATES = 1e-3;

static gboolean check_plates(const AcceptedStep *step, GError **error) {
  if (!step->state->model->gap.varies_in_place)
    return TRUE;
  g_auto(GapSamples) now = gap_samples_new(step->state, IN_BULK);
  if (now.least > CLOSED_PLATES * now.largest)
    return TRUE;
  g_auto(GapSamples) before = gap_samples_new(step->before, IN_BULK);
  if (now.least >= before.least && now.least > 0)
    return TRUE;
  *step->event = (Event){.kind = "gap closed", .place = now.narrowest};
  return hs_fail(
      error, HS_ERROR_STOPPED,
      "the gap between the plates closed at (%.6g, %.6g), where it is %.3g against %.3g elsewhere in the fluid",
      now.narrowest.x, now.narrowest.y, now.least, now.largest);
}

gboolean stops_check(const AcceptedStep *step, const GArray *initial_areas, GError **error) {
  const HsState *state = step->state;
  Event *event = step->event;
  g_autoptr(GArray) bodies = state->model->topology.vanishing ? NULL : vanishing_find(step, initial_areas);
  if (bodies && bodies->len > 0) {
    VanishedBody vanished = g_array_index(bodies, VanishedBody, 0);
    *event = (Event){.kind = vanished.is_fluid ? "drop vanished" : "hole vanished", .place = vanished.place};
    return hs_fail(error, HS_ERROR_STOPPED, "a %s at (%.6g, %.6g)%s", event->kind, event->place.x, event->place.y,
                   !vanished.is_fluid || state->mesh->view.n_drops > 1 ? "; to go on, set topology.vanishing: remove"
                                                                       : "");
  }
  return check_plates(step, error) && check_walls(step, error) && check_clearance(step, error) &&
         corner_check(step, error);
}
