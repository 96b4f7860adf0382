#include "run/start.h"

#include "adaptation/indicators.h"
#include "base/log.h"
#include "rim/rim.h"
#include "state/state.h"
#include "study/first_mesh.h"
#include "study/study.h"

/* The most meshes that are tried at time zero. */
enum { MOST_FIRST_MESHES = 12 };

/* Gives the first state the pressure and velocity of a very short step. */
static gboolean find_first_flow(Simulation *simulation, GError **error) {
  return stepper_probe(simulation->stepper, simulation->state, probing_step(simulation->method, simulation->state),
                       error);
}

/* Remeshes at time zero until the remesher asks for no other mesh. Only the last mesh's warnings are kept. The
 * couplings may warn each time that they start on a new mesh, so the study's log is first cut back to its `n_warnings`
 * earlier entries. */
static gboolean adapt_first_mesh(Simulation *simulation, const HsStudy *study, guint n_warnings, GError **error) {
  HsLog *study_log = study->config.log;
  for (int round = 1; round < MOST_FIRST_MESHES; round++) {
    double since = seconds_now();
    g_autoptr(HsIndicators) indicators = indicators_new(simulation->state, NULL, stepper_forcing(simulation->stepper));
    g_autoptr(HsLog) of_this_mesh = log_new();
    log_add_all(of_this_mesh, study_log);
    log_truncate(study_log, n_warnings);
    g_autoptr(GError) cause = NULL;
    const RemeshQuery query = {
        .state = simulation->state, .indicators = indicators, .stepper = simulation->stepper, .log = of_this_mesh};
    HsState *adapted = remesh_first(&study->mesh_policy, &query, study->method.time, &study->domain, &cause);
    timers_add(&simulation->costs.timers, PHASE_MESHING, &since);
    if (cause)
      hs_warn(simulation->log, "remesh", "the first mesh could not be adapted any further, because %s", cause->message);
    if (!adapted || round == MOST_FIRST_MESHES - 1)
      log_add_all(study_log, of_this_mesh);
    if (!adapted)
      break;
    simulation_adopt(simulation, adapted);
    if (!find_first_flow(simulation, error))
      return FALSE;
  }
  return TRUE;
}

gboolean start_simulation(Simulation *simulation, const HsStudy *study, GError **no_flow, GError **error) {
  double since = seconds_now();
  guint n_warnings = study->config.log->topics->len;
  HsState *state = study_initial_state(study, error);
  if (!state)
    return FALSE;
  timers_add(&simulation->costs.timers, PHASE_MESHING, &since);
  simulation->method = &study->method;
  simulation_adopt(simulation, state);
  gboolean has_flow = find_first_flow(simulation, no_flow) &&
                      (!study->mesh_policy.adapts_first || adapt_first_mesh(simulation, study, n_warnings, no_flow));
  if (g_error_matches(*no_flow, HS_ERROR, HS_ERROR_INPUT)) {
    g_propagate_error(error, g_steal_pointer(no_flow));
    return node_prefix_error(study_node(study, "chamber"), error);
  }
  simulation_begin(simulation, &study->mesh_policy);
  if (!has_flow)
    simulation->state->drop_velocity[simulation->state->mesh->view.n_drops] = hs_vec2(NAN, NAN);
  return TRUE;
}

/* Where the fluid meets walls, or is unbounded, only the forcing shows whether the problem has a solution. */
gboolean hs_study_check(HsStudy *study, GError **error) {
  g_autoptr(HsState) state = study_initial_state(study, error);
  if (!state || !rim_has_walls(state_rim(state)))
    return state != NULL;
  Costs costs = {0};
  g_autoptr(HsLog) log = log_new();
  g_autoptr(Stepper) stepper = stepper_new(&study->model, &study->method, state->mesh, &costs, log);
  g_autoptr(GError) cause = NULL;
  stepper_probe(stepper, state, probing_step(&study->method, state), &cause);
  if (!g_error_matches(cause, HS_ERROR, HS_ERROR_INPUT))
    return TRUE;
  g_propagate_error(error, g_steal_pointer(&cause));
  return node_prefix_error(study_node(study, "chamber"), error);
}
