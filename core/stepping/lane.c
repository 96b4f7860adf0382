#include "stepping/lane.h"

#include "base/log.h"
#include "element/element.h"
#include "flow/conservation.h"
#include "rim/rim.h"
#include "species/advance.h"
#include "species/steady.h"
#include "state/drops.h"
#include "state/state.h"
#include "stepping/flow.h"
#include "stepping/follow.h"
#include "stepping/forcing.h"
#include "stepping/harmonic.h"

#include <heleshaw/coupling.h>
#include <heleshaw/scheme.h>
#include <string.h>

struct Lane {
  const LaneSettings *settings;
  Costs costs; /* since they were last handed over */
  HsLog *log;  /* likewise */
  Solvers solvers;
  GPtrArray *workspaces; /* in the order below */
  FlowSolver flow;
  HsVec2 *rim_velocity, *flux;
  double stable_step;
};

enum { OF_MESH, OF_SCHEME, OF_STEADY_FIELDS, OF_FIRST_COUPLING };

Lane *lane_new(const LaneSettings *settings) {
  const HsMesh *mesh = &settings->fresh->view;
  HsList solvers = settings->method->solvers;
  Lane *lane = g_new(Lane, 1);
  *lane = (Lane){.settings = settings,
                 .log = log_new(),
                 .solvers = {.n_choices = solvers.length,
                             .choices = g_new(SolverChoice, solvers.length),
                             .depth = settings->method->condensation,
                             .plans = settings->plans,
                             .counts = &lane->costs.solver,
                             .max_tolerance = settings->max_tolerance},
                 .workspaces = g_ptr_array_new_with_free_func((GDestroyNotify)workspace_free),
                 .rim_velocity = g_new(HsVec2, mesh->rim.n_nodes),
                 .flux = g_new(HsVec2, (gsize)mesh->n_cells * support_n_points(mesh, IN_BULK))};
  for (int i = 0; i < OF_FIRST_COUPLING + settings->model->couplings.length; i++)
    g_ptr_array_add(lane->workspaces, workspace_new(&lane->solvers));
  lane->flow = (FlowSolver){.scheme = settings->method->scheme,
                            .of_scheme = lane->workspaces->pdata[OF_SCHEME],
                            .of_steady_fields = lane->workspaces->pdata[OF_STEADY_FIELDS],
                            .of_couplings = (HsWorkspace **)lane->workspaces->pdata + OF_FIRST_COUPLING,
                            .timers = &lane->costs.timers,
                            .forcing = forcing_new(mesh),
                            .spare = settings->model->reads_flow ? forcing_new(mesh) : NULL};
  for (int i = 0; i < solvers.length; i++) {
    const Instance *solver = instance_at(solvers, i);
    lane->solvers.choices[i] = (SolverChoice){.operations = solver->plugin->operations, .self = solver->self};
  }
  return lane;
}

void lane_free(Lane *lane) {
  g_ptr_array_unref(lane->workspaces);
  g_free(lane->solvers.choices);
  forcing_free(lane->flow.forcing);
  g_clear_pointer(&lane->flow.spare, forcing_free);
  g_free(lane->rim_velocity);
  g_free(lane->flux);
  log_free(lane->log);
  g_free(lane);
}

gboolean lane_displace(Lane *lane, const HsVec2 *moves, Mesh *mesh, GError **error) {
  return harmonic_displace(lane->workspaces->pdata[OF_MESH], lane->settings->fresh, moves, mesh, error);
}

const HsForcing *lane_forcing(const Lane *lane) { return lane->flow.forcing; }

double lane_stable_step(const Lane *lane) { return lane->stable_step; }

void lane_forget(Lane *lane) {
  for (guint i = 0; i < lane->workspaces->len; i++)
    workspace_forget(lane->workspaces->pdata[i]);
}

void lane_hand_over(Lane *lane, Costs *costs, HsLog *log) {
  for (Phase phase = 0; phase < N_PHASES; phase++)
    costs->timers.phase_seconds[phase] += lane->costs.timers.phase_seconds[phase];
  costs->solver.analyses += lane->costs.solver.analyses;
  costs->solver.factorizations += lane->costs.solver.factorizations;
  costs->solver.solves += lane->costs.solver.solves;
  lane->costs = (Costs){0};
  log_add_all(log, lane->log);
  log_truncate(lane->log, 0);
}

/* The scheme writes its pressure and velocity straight into `next`. */
static gboolean solve_flow(Lane *lane, HsStep *step, HsState *next, HsMotion *motion, GError **error) {
  *motion = (HsMotion){.rim_velocity = lane->rim_velocity,
                       .velocity = state_velocity(next),
                       .pressure = next->fields[HS_FIELD_PRESSURE],
                       .flux = lane->flux};
  gboolean solved = flow_solve(&lane->flow, *step, motion, error);
  lane->stable_step = motion->stable_step;
  step->forcing = lane->flow.forcing;
  if (!solved)
    return FALSE;
  follow_rim(step, lane->flow.forcing, motion->rim_velocity);
  if (!constrain_rim_velocity(step, motion->rim_velocity, error))
    return FALSE;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    motion->rim_velocity[i] = hs_add(motion->rim_velocity[i], step->forcing->end_velocity);
  measure_drop_velocities(step->mesh, motion->rim_velocity, next->drop_velocity);
  return state_check_finite(next, error);
}

static gboolean move_mesh(Lane *lane, const HsMotion *motion, double dt, Mesh *mesh, GError **error) {
  int n_rim = mesh->view.rim.n_nodes;
  g_autofree HsVec2 *moves = g_new(HsVec2, n_rim);
  for (int i = 0; i < n_rim; i++)
    moves[i] = hs_scale(dt, motion->rim_velocity[i]);
  if (lane->settings->method->motion == MOTION_HARMONIC)
    return lane_displace(lane, moves, mesh, error);
  for (int i = 0; i < mesh->topology->first_dependent; i++)
    mesh->x[i] = i < n_rim ? hs_add(mesh->x[i], moves[i]) : hs_add_scaled(mesh->x[i], dt, motion->velocity[i]);
  mesh_place_dependent_nodes(mesh);
  return TRUE;
}

static double area_error(const HsStep *step, const HsRim *moved) {
  double expected = hs_rim_area(&step->mesh->rim), area = hs_rim_area(moved);
  for (int i = 0; i < step->mesh->n_nodes; i++)
    expected += step->dt * step->forcing->inflow[i];
  return (area - expected) / area;
}

/* Formulas read the flow of this substep, and all else as it was before. */
static gboolean advance_couplings(Lane *lane, HsStep step, const HsMotion *motion, HsState *next, GError **error) {
  HsState with_flow = *step.state;
  g_autofree double **fields = g_memdup2(with_flow.fields, hs_state_n_fields(next) * sizeof(double *));
  fields[HS_FIELD_PRESSURE] = next->fields[HS_FIELD_PRESSURE];
  fields[HS_FIELD_VELOCITY] = next->fields[HS_FIELD_VELOCITY];
  with_flow.fields = fields;
  step.state = with_flow.model->reads_flow ? &with_flow : step.state;
  for (int c = 0; c < lane->settings->model->couplings.length; c++) {
    const Instance *coupling = instance_at(lane->settings->model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    step.workspace = lane->workspaces->pdata[OF_FIRST_COUPLING + c];
    if (operations->advance && !operations->advance(coupling->self, &step, motion, next, error))
      return report_plugin_failure(coupling, error);
    if (!species_advance(coupling, &step, motion, next, error))
      return FALSE;
  }
  step.workspace = lane->workspaces->pdata[OF_STEADY_FIELDS];
  return lane->settings->model->couplings.length == 0 ||
         (species_solve_steady(&step, next, error) && state_check_finite(next, error));
}

static HsStep step_from(const Lane *lane, const HsState *state, double dt) {
  return (HsStep){.state = state,
                  .mesh = &state->mesh->view,
                  .time = state->time,
                  .dt = dt,
                  .surface_tension = lane->settings->model->surface_tension,
                  .forcing = lane->flow.forcing,
                  .newton = &lane->settings->newton,
                  .log = lane->log,
                  .wants_flux =
                      lane->settings->model->couplings.length > 0 || model_has_pressure_port(lane->settings->model),
                  .contact_angle = lane->settings->model->contact_angle,
                  .wants_velocity = TRUE,
                  .checked = time_adapts_steps(lane->settings->method->time),
                  .capabilities = lane->settings->model->capabilities,
                  .precision = lane->settings->precision};
}

HsState *lane_advance(Lane *lane, Substep substep, SchemeReport *report, GError **error) {
  const HsState *from = substep.from;
  double dt = substep.dt;
  HsStep step = step_from(lane, from, dt);
  step.wants_velocity = substep.is_last || step.wants_flux || lane->settings->method->motion == MOTION_FLUID;
  g_autoptr(HsState) next = state_copy(from);
  next->time += dt;
  HsMotion motion = {0};
  gboolean done = solve_flow(lane, &step, next, &motion, error);
  report->iterations += motion.iterations;
  report->unconverged |= motion.unconverged;
  report->stable_step = motion.stable_step;
  double for_ends = done ? follow_advisable_step(&step) : 0;
  report->advisable_step = for_ends > 0 && !(motion.advisable_step > 0 && motion.advisable_step < for_ends)
                               ? for_ends
                               : motion.advisable_step;
  if (done && motion.stable_step > 0 && dt > motion.stable_step)
    done = hs_fail(error, HS_ERROR_STEP, "the step is past the scheme's stability limit");

  double since = seconds_now();
  if (done)
    mesh_set_travel(next->mesh, mesh_travel(from->mesh) + dt * hs_dot(step.forcing->end_velocity,
                                                                      rim_chamber(state_rim(from))->channel.axis));
  done = done &&
         (substep.mover.move ? substep.mover.move(substep.mover.data, &step, motion.rim_velocity, next->mesh, error)
                             : move_mesh(lane, &motion, dt, next->mesh, error)) &&
         state_check_cells(next, from, error);
  if (done && !core_keeps_volumes(&step))
    next->area_error += area_error(&step, state_rim(next));
  timers_add(&lane->costs.timers, PHASE_MESH_MOTION, &since);
  done = done && advance_couplings(lane, step, &motion, next, error);
  timers_add(&lane->costs.timers, PHASE_COUPLINGS, &since);
  return done ? g_steal_pointer(&next) : NULL;
}

/* A real step is shortened when it meets the study's iteration limit. A probe cannot be, so it gets at least this
 * many. */
enum { PROBE_NEWTON_ITERATIONS = 100 };
/* A probe solves for the steady fields to at least this precision. */
static const double PROBE_PRECISION = 1e-9;

gboolean lane_probe(Lane *lane, HsState *state, double dt, GError **error) {
  HsNewtonSettings probe_settings = lane->settings->newton;
  probe_settings.max_iterations = MAX(probe_settings.max_iterations, PROBE_NEWTON_ITERATIONS);
  HsStep step = step_from(lane, state, dt);
  step.newton = &probe_settings;
  step.workspace = lane->workspaces->pdata[OF_STEADY_FIELDS];
  HsStep exact = step;
  exact.precision = fmin(step.precision, PROBE_PRECISION);
  flow_make_first_guess(state);
  if (!species_solve_steady(&exact, state, error))
    return FALSE;
  g_autoptr(HsState) probed = state_copy(state);
  HsMotion motion = {0};
  if (!solve_flow(lane, &step, probed, &motion, error) ||
      (species_follow_flow(state->model) && !species_solve_steady(&exact, probed, error)))
    return FALSE;
  HsState unprobed = *state;
  *state = *probed;
  *probed = unprobed;
  return TRUE;
}
