#include "run/simulation.h"

#include "adaptation/tail.h"
#include "base/log.h"
#include "mesh/storage.h"
#include "results/checkpoint.h"
#include "rim/areas.h"
#include "state/drops.h"
#include "state/state.h"
#include "study/study.h"

Simulation simulation_new(void) {
  return (Simulation){.log = log_new(), .costs = {.timers = {.start = seconds_now()}}};
}

void simulation_clear(Simulation *simulation) {
  g_clear_pointer(&simulation->stepper, stepper_free);
  g_clear_pointer(&simulation->state, state_free);
  g_clear_pointer(&simulation->team, team_free);
  controller_clear(&simulation->controller);
  changes_clear(&simulation->changes);
  log_free(simulation->log);
}

void simulation_adopt(Simulation *simulation, HsState *state) {
  if (simulation->controller.method)
    disturbance_transfer(&simulation->controller.disturbance, simulation->state, state);
  g_clear_pointer(&simulation->state, state_free);
  g_clear_pointer(&simulation->stepper, stepper_free);
  simulation->state = state;
  simulation->stepper = stepper_new(state->model, simulation->method, state->mesh, &simulation->costs, simulation->log);
}

void simulation_begin(Simulation *simulation, const MeshPolicy *policy) {
  const HsState *state = simulation->state;
  simulation->controller = controller_new(simulation->method, state);
  simulation->remeshing = remeshing_new(policy, state);
  simulation->resolution = resolution_history_new(policy, state);
  simulation->changes = changes_new(state);
  simulation->initial_area = rim_reported_area(state_rim(state));
  simulation->initial_volume = measure_volume(state);
}

HsState *simulation_remesh(Simulation *simulation, const HsIndicators *indicators, double sensitivity) {
  const RemeshQuery query = {.state = simulation->state,
                             .indicators = indicators,
                             .stepper = simulation->stepper,
                             .log = simulation->log,
                             .sensitivity = sensitivity};
  return remesh_if_due(&simulation->remeshing, &query, &simulation->controller);
}

HsState *simulation_adjust_tail(Simulation *simulation, gboolean is_urgent) {
  HsState *state = tail_adjust(simulation->state, simulation->remeshing.policy, is_urgent);
  if (!state)
    return NULL;
  g_autofree double *areas = rim_loop_areas(state_rim(state));
  g_array_append_vals(g_array_set_size(simulation->changes.initial_loop_areas, 0), areas, state_rim(state)->n_loops);
  remeshing_restart(&simulation->remeshing);
  return state;
}

static void archive_parts(Simulation *simulation, Archive *archive) {
  log_archive(simulation->log, archive);
  costs_archive(&simulation->costs, archive);
  controller_archive(&simulation->controller, simulation->state, archive);
  approaches_archive(&simulation->approaches, archive);
  remeshing_archive(&simulation->remeshing, archive);
  resolution_history_archive(&simulation->resolution, archive);
  neck_archive(&simulation->neck, archive);
  changes_archive(&simulation->changes, archive);
  archive_real(archive, "initial_area", &simulation->initial_area, REQUIRED_KEY);
  archive_real(archive, "initial_volume", &simulation->initial_volume, OPTIONAL_KEY);
}

void simulation_save(Simulation *simulation, Archive *archive) {
  mesh_save(stepper_fresh_mesh(simulation->stepper), archive);
  state_archive(simulation->state, archive);
  archive_parts(simulation, archive);
}

/* Each module's part is first initialised from the loaded state, which supplies the values of any keys that an earlier
 * format of checkpoint lacks. */
gboolean simulation_load(Simulation *simulation, const HsStudy *study, Archive *archive, GError **error) {
  Mesh *fresh = mesh_load(archive, study->domain.order, domain_chamber(&study->domain));
  if (!fresh)
    return checkpoint_damaged("its mesh is not whole", error);
  simulation->method = &study->method;
  simulation_adopt(simulation, state_new(&study->model, fresh));
  state_archive(simulation->state, archive);
  if (archive_is_whole(archive)) {
    simulation_begin(simulation, &study->mesh_policy);
    archive_parts(simulation, archive);
  }
  return archive_is_whole(archive) || checkpoint_damaged("it lacks part of the state", error);
}
