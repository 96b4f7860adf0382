#include "run/time_stage.h"

#include "adaptation/health.h"
#include "adaptation/indicators.h"
#include "events/stops.h"
#include "events/topology.h"
#include "state/state.h"

/* Computes the indicators and warns of what they show, or returns NULL if that is not yet due. */
static HsIndicators *check_resolution(Simulation *simulation, const HsState *before, gboolean is_last_step) {
  gint64 substeps = simulation->costs.substeps;
  if (!is_last_step && !resolution_is_due(&simulation->resolution, substeps))
    return NULL;
  HsIndicators *indicators = indicators_new(simulation->state, before, stepper_forcing(simulation->stepper));
  if (simulation->changes.time > 0)
    indicators_note_surgery(indicators, simulation->state, simulation->changes.time);
  resolution_check(&simulation->resolution, simulation->state, indicators, substeps,
                   simulation->controller.scales.mesh_errors, simulation->log);
  return indicators;
}

/* The indicators measure narrowings from far wider than the step's clearance does. */
static void note_wide_narrowings(Simulation *simulation, const HsIndicators *indicators) {
  const HsState *state = simulation->state;
  int node = 0;
  approach_note(&simulation->approaches.of[NECK], state->time, narrowest_of(state_rim(state), indicators->neck, &node));
  approach_note(&simulation->approaches.of[AIR_GAP], state->time,
                narrowest_of(state_rim(state), indicators->gap, &node));
}

/* Looks for events that stop the run, and then asks the remesher. Returns the state on a new mesh, or NULL. */
static HsState *stop_or_remesh(Simulation *simulation, const AcceptedStep *step, GError **error) {
  gboolean goes_on = stops_check(step, simulation->changes.initial_loop_areas, error);
  gboolean is_last_step = !goes_on || time_stage_is_over(simulation);
  g_autoptr(HsIndicators) indicators = check_resolution(simulation, step->before, is_last_step);
  if (indicators)
    note_wide_narrowings(simulation, indicators);
  goes_on = goes_on && (!indicators || neck_follow(&simulation->neck, step, indicators, error));
  return is_last_step || !goes_on ? NULL : simulation_remesh(simulation, indicators, 1);
}

/* Makes any changes of topology that are due. New tips relax in a very short time, so the histories of steps and necks
 * no longer apply, and are reset. */
static HsState *change_topology(Simulation *simulation, const AcceptedStep *step, GError **error) {
  Reconnection reconnection = topology_change(step, &simulation->changes, error);
  if (!reconnection.state)
    return NULL;
  simulation->neck = (NeckHistory){0};
  simulation->approaches = (Approaches){0};
  remeshing_restart(&simulation->remeshing);
  controller_restart(&simulation->controller, reconnection.tip_time);
  if (reconnection.has_new_tips)
    resolution_allow_tips(&simulation->resolution);
  return reconnection.state;
}

StepOutcome time_stage_step(Simulation *simulation, Event *event, GError **error) {
  Clearance clearance;
  HsState *next = controller_step(&simulation->controller, simulation->stepper, simulation->team, simulation->state,
                                  simulation->log, &clearance, error);
  if (!next)
    return STEP_NOT_TAKEN;
  g_autoptr(HsState) before = simulation->state;
  simulation->state = next;

  double since = seconds_now();
  for (NarrowingKind kind = NECK; kind <= AIR_GAP; kind++)
    if (isfinite(clearance.narrowest[kind].width))
      approach_note(&simulation->approaches.of[kind], next->time, clearance.narrowest[kind].width);
  const AcceptedStep step = {.before = before,
                             .state = next,
                             .clearance = &clearance,
                             .approaches = &simulation->approaches,
                             .policy = simulation->remeshing.policy,
                             .log = simulation->log,
                             .event = event};
  HsState *renewed = simulation_adjust_tail(simulation, FALSE);
  if (!renewed)
    renewed = change_topology(simulation, &step, error);
  if (!renewed && !*error)
    renewed = stop_or_remesh(simulation, &step, error);
  if (renewed) {
    simulation_adopt(simulation, renewed);
    simulation->remeshing.count++;
  }
  if (!*error)
    health_check(simulation->state, step.policy, simulation->log, error);
  timers_add(&simulation->costs.timers, PHASE_MESHING, &since);
  return renewed ? STEP_ON_NEW_MESH : STEP_ON_SAME_MESH;
}
