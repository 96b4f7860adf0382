#include "stepping/stepper.h"

#include "element/element.h"
#include "flow/conservation.h"
#include "flow/gauge.h"
#include "flow/newton.h"
#include "flow/pressure_level.h"
#include "species/advance.h"
#include "species/steady.h"
#include "state/drops.h"
#include "state/state.h"
#include "stepping/far_field.h"
#include "stepping/forcing.h"
#include "stepping/harmonic.h"
#include "stepping/ports.h"

#include <heleshaw/coupling.h>
#include <heleshaw/scheme.h>
#include <string.h>

struct Stepper {
  const Model *model;
  const Method *method;
  Costs *costs;
  HsLog *log;
  Mesh *fresh;
  double fresh_quality;
  HsNewtonSettings newton;
  Solvers solvers;
  HsWorkspace *mesh_workspace;          /* for the mesh's motion */
  GPtrArray *workspaces[HIGHEST_ORDER]; /* each set has the scheme's, each coupling's, and the steady fields' */
  HsForcing *forcing, *spare_forcing;
  HsVec2 *rim_velocity, *flux;
  double stable_step, precision;
  MeshMover mover;
};

/* The relative residual of linear solves, at orders 1 and 2 in time. */
static const double LOW_ORDER_PRECISION = 1e-6;
/* At higher orders, that residual is this fraction of time.tolerance. */
static const double PRECISION_OVER_TOLERANCE = 1e-3;
/* The lower bound on that residual, and its value for fixed steps of higher order. */
static const double FINEST_PRECISION = 1e-12;
/* The upper bound on that residual. */
static const double LOOSEST_PRECISION = 1e-5;

/* Orders above 2 magnify a solve's error up to 300 times, and the result must still be well within the tolerance. */
static double solve_precision(const Method *method) {
  const TimeSection *time = method->time;
  if (time->order == 1 || time->order == 2)
    return LOW_ORDER_PRECISION;
  return isnan(time->tolerance) ? FINEST_PRECISION
                                : CLAMP(PRECISION_OVER_TOLERANCE * time->tolerance / method->refinement,
                                        FINEST_PRECISION, LOOSEST_PRECISION);
}

void costs_archive(Costs *costs, Archive *archive) {
  timers_archive(&costs->timers, archive);
  solver_counts_archive(&costs->solver, archive);
  archive_integer(archive, "substeps", &costs->substeps, OPTIONAL_KEY);
}

Stepper *stepper_new(const Model *model, const Method *method, const Mesh *fresh, Costs *costs, HsLog *log) {
  const NewtonSection *newton = method->newton;
  const HsMesh *mesh = &fresh->view;
  Stepper *stepper = g_new(Stepper, 1);
  *stepper = (Stepper){
      .model = model,
      .method = method,
      .costs = costs,
      .log = log,
      .fresh = mesh_copy(fresh),
      .fresh_quality = hs_mesh_quality(mesh, NULL),
      .newton = {.hessian = {.operations = newton->hessian->plugin->operations, .self = newton->hessian->self},
                 .tolerance = newton->tolerance,
                 .absolute_tolerance = newton->absolute_tolerance,
                 .max_iterations = newton->max_iterations,
                 .on_limit = newton->on_limit},
      .solvers = {.n_choices = method->solvers.length,
                  .choices = g_new(SolverChoice, method->solvers.length),
                  .depth = method->condensation,
                  .counts = &costs->solver},
      .precision = solve_precision(method),
      .mesh_workspace = workspace_new(&stepper->solvers),
      .forcing = forcing_new(mesh),
      .spare_forcing = forcing_new(mesh),
      .rim_velocity = g_new(HsVec2, mesh->rim.n_nodes),
      .flux = g_new(HsVec2, (gsize)mesh->n_cells * support_n_points(mesh, IN_BULK)),
  };
  for (int set = 0; set < HIGHEST_ORDER; set++) {
    stepper->workspaces[set] = g_ptr_array_new_with_free_func((GDestroyNotify)workspace_free);
    for (int i = 0; i < model->couplings.length + 2; i++)
      g_ptr_array_add(stepper->workspaces[set], workspace_new(&stepper->solvers));
  }
  for (int i = 0; i < method->solvers.length; i++) {
    const Instance *solver = instance_at(method->solvers, i);
    stepper->solvers.choices[i] = (SolverChoice){.operations = solver->plugin->operations, .self = solver->self};
  }
  return stepper;
}

void stepper_free(Stepper *stepper) {
  for (int set = 0; set < HIGHEST_ORDER; set++)
    g_ptr_array_unref(stepper->workspaces[set]);
  workspace_free(stepper->mesh_workspace);
  g_free(stepper->solvers.choices);
  forcing_free(stepper->forcing);
  forcing_free(stepper->spare_forcing);
  g_free(stepper->rim_velocity);
  g_free(stepper->flux);
  mesh_free(stepper->fresh);
  g_free(stepper);
}

const Mesh *stepper_fresh_mesh(const Stepper *stepper) { return stepper->fresh; }
double stepper_fresh_quality(const Stepper *stepper) { return stepper->fresh_quality; }
Costs *stepper_costs(const Stepper *stepper) { return stepper->costs; }

/* The relative residual of linear solves, in steps of which finite differences are taken. */
static const double DIFFERENCING_PRECISION = 1e-12;
/* Newton's tolerance in those steps. */
static const double DIFFERENCING_NEWTON_TOLERANCE = 1e-10;
enum { DIFFERENCING_NEWTON_ITERATIONS = 200 };

void stepper_set_mover(Stepper *stepper, MeshMover mover) {
  stepper->mover = mover;
  stepper->precision = stepper->solvers.max_tolerance = DIFFERENCING_PRECISION;
  stepper->newton = (HsNewtonSettings){.hessian = stepper->newton.hessian,
                                       .tolerance = DIFFERENCING_NEWTON_TOLERANCE,
                                       .absolute_tolerance = NAN,
                                       .max_iterations = DIFFERENCING_NEWTON_ITERATIONS};
}

gboolean stepper_displace(Stepper *stepper, const HsVec2 *moves, Mesh *mesh, GError **error) {
  return harmonic_displace(stepper->mesh_workspace, stepper->fresh, moves, mesh, error);
}

double stepper_stable_step(const Stepper *stepper) { return stepper->stable_step; }

const HsForcing *stepper_forcing(const Stepper *stepper) { return stepper->forcing; }

void stepper_swap_forcing(Stepper *stepper) {
  HsForcing *spare = stepper->spare_forcing;
  stepper->spare_forcing = stepper->forcing;
  stepper->forcing = spare;
}

void stepper_forget(Stepper *stepper) {
  workspace_forget(stepper->mesh_workspace);
  for (int set = 0; set < HIGHEST_ORDER; set++)
    for (guint i = 0; i < stepper->workspaces[set]->len; i++)
      workspace_forget(stepper->workspaces[set]->pdata[i]);
}

/* Each number of substeps has its own workspaces, which keep the factorisations for that length of substep. On a large
 * mesh so many would take too much memory, and all but the whole steps share one set. */
static HsWorkspace *workspace_of(const Stepper *stepper, int n_substeps, int plugin) {
  enum { LARGE_MESH = 30000 };
  int n_sets = stepper->fresh->view.n_nodes > LARGE_MESH ? 2 : HIGHEST_ORDER;
  return stepper->workspaces[MIN(n_substeps, n_sets) - 1]->pdata[plugin];
}

/* A plugin that fails without saying why gets an error on its behalf, so that the failure is not taken for success. */
static gboolean report_plugin_failure(const Instance *instance, GError **error) {
  if (error && !*error)
    hs_fail(error, HS_ERROR_FAILED, "the plugin '%s' failed and gave no reason", instance->plugin->name);
  return FALSE;
}

static gboolean gather_forcing(Stepper *stepper, int n_substeps, HsStep step, GError **error) {
  forcing_reset(stepper->forcing, step.mesh, stepper->model->mobility);
  for (int c = 0; c < stepper->model->couplings.length; c++) {
    const Instance *coupling = instance_at(stepper->model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    step.workspace = workspace_of(stepper, n_substeps, 1 + c);
    if (operations->force && !operations->force(coupling->self, &step, stepper->forcing, error))
      return report_plugin_failure(coupling, error);
    if (operations->force && !forcing_check(&step, coupling->plugin->name, error))
      return FALSE;
  }
  return ports_force(&step, stepper->forcing, error) && pressure_level_check_flux(&step, error) &&
         far_field_check(&step, error);
}

/* Runs the scheme, which writes its pressure and velocity straight into `next`. */
static gboolean solve_flow(Stepper *stepper, int n_substeps, HsStep step, HsState *next, HsMotion *motion,
                           GError **error) {
  const HsMesh *mesh = step.mesh;
  double since = seconds_now();
  if (!gather_forcing(stepper, n_substeps, step, error))
    return FALSE;
  timers_add(&stepper->costs->timers, PHASE_COUPLINGS, &since);

  *motion = (HsMotion){
      .rim_velocity = memset(stepper->rim_velocity, 0, mesh->rim.n_nodes * sizeof(HsVec2)),
      .velocity = memset(next->fields[HS_FIELD_VELOCITY], 0, mesh->n_nodes * sizeof(HsVec2)),
      .pressure = memset(next->fields[HS_FIELD_PRESSURE], 0, mesh->n_nodes * sizeof(double)),
      .flux = memset(stepper->flux, 0, (gsize)mesh->n_cells * support_n_points(mesh, IN_BULK) * sizeof(HsVec2))};
  g_autofree Gauge *gauges = stepper->model->couplings.length ? gauge_remove(mesh, stepper->forcing) : NULL;
  const Instance *scheme = stepper->method->scheme;
  step.workspace = workspace_of(stepper, n_substeps, 0);
  gboolean solved = ((const HsSchemeOps *)scheme->plugin->operations)->step(scheme->self, &step, motion, error);
  if (n_substeps == 1)
    stepper->stable_step = motion->stable_step;
  if (gauges)
    gauge_restore(mesh, gauges, stepper->forcing, motion->pressure);
  if (solved) {
    ports_measure(&step, motion, stepper->forcing);
    solved = constrain_rim_velocity(&step, motion->rim_velocity, error);
  }
  measure_drop_velocities(mesh, motion->rim_velocity, next->drop_velocity);
  timers_add(&stepper->costs->timers, PHASE_SCHEME, &since);
  return solved ? state_check_finite(next, error) : report_plugin_failure(scheme, error);
}

static gboolean move_mesh(Stepper *stepper, const HsMotion *motion, double dt, Mesh *mesh, GError **error) {
  int n_rim = mesh->view.rim.n_nodes;
  g_autofree HsVec2 *moves = g_new(HsVec2, n_rim);
  for (int i = 0; i < n_rim; i++)
    moves[i] = hs_scale(dt, motion->rim_velocity[i]);
  if (stepper->method->motion == MOTION_HARMONIC)
    return stepper_displace(stepper, moves, mesh, error);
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

static gboolean advance_couplings(Stepper *stepper, int n_substeps, HsStep step, const HsMotion *motion, HsState *next,
                                  GError **error) {
  for (int c = 0; c < stepper->model->couplings.length; c++) {
    const Instance *coupling = instance_at(stepper->model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    step.workspace = workspace_of(stepper, n_substeps, 1 + c);
    if (operations->advance && !operations->advance(coupling->self, &step, motion, next, error))
      return report_plugin_failure(coupling, error);
    if (!species_advance(coupling, &step, motion, next, error))
      return FALSE;
  }
  step.workspace = workspace_of(stepper, n_substeps, 1 + stepper->model->couplings.length);
  return stepper->model->couplings.length == 0 ||
         (species_solve_steady(&step, next, error) && state_check_finite(next, error));
}

static HsStep step_from(const Stepper *stepper, const HsState *state, double dt) {
  return (HsStep){.state = state,
                  .mesh = &state->mesh->view,
                  .time = state->time,
                  .dt = dt,
                  .surface_tension = stepper->model->surface_tension,
                  .forcing = stepper->forcing,
                  .newton = &stepper->newton,
                  .log = stepper->log,
                  .wants_flux = stepper->model->couplings.length > 0 || model_has_pressure_port(stepper->model),
                  .contact_angle = stepper->model->contact_angle,
                  .wants_velocity = TRUE,
                  .checked = time_adapts_steps(stepper->method->time),
                  .capabilities = stepper->model->capabilities,
                  .precision = stepper->precision};
}

HsState *stepper_advance(Stepper *stepper, int substep, int n_substeps, const HsState *from, double dt,
                         SchemeReport *report, GError **error) {
  HsStep step = step_from(stepper, from, dt);
  step.wants_velocity = substep == n_substeps - 1 || step.wants_flux || stepper->method->motion == MOTION_FLUID;
  g_autoptr(HsState) next = state_copy(from);
  next->time += dt;
  HsMotion motion = {0};
  gboolean done = solve_flow(stepper, n_substeps, step, next, &motion, error);
  report->iterations += motion.iterations;
  report->unconverged |= motion.unconverged;
  if (n_substeps == 1) {
    report->stable_step = motion.stable_step;
    report->advisable_step = motion.advisable_step;
  }
  if (done && motion.stable_step > 0 && dt > motion.stable_step)
    done = hs_fail(error, HS_ERROR_STEP, "the step is past the scheme's stability limit");

  double since = seconds_now();
  done = done &&
         (stepper->mover.move ? stepper->mover.move(stepper->mover.data, &step, motion.rim_velocity, next->mesh, error)
                              : move_mesh(stepper, &motion, dt, next->mesh, error)) &&
         state_check_cells(next, from, error);
  if (done)
    next->area_error += area_error(&step, state_rim(next));
  timers_add(&stepper->costs->timers, PHASE_MESH_MOTION, &since);
  done = done && advance_couplings(stepper, n_substeps, step, &motion, next, error);
  timers_add(&stepper->costs->timers, PHASE_COUPLINGS, &since);
  return done ? g_steal_pointer(&next) : NULL;
}

/* A real step is shortened when it meets the study's iteration limit. A probe cannot be, so it gets at least this
 * many. */
enum { PROBE_NEWTON_ITERATIONS = 100 };
/* A probe solves for the steady fields to at least this precision. */
static const double PROBE_PRECISION = 1e-9;

gboolean stepper_probe(Stepper *stepper, HsState *state, double dt, GError **error) {
  HsNewtonSettings probe_settings = stepper->newton;
  probe_settings.max_iterations = MAX(probe_settings.max_iterations, PROBE_NEWTON_ITERATIONS);
  HsStep step = step_from(stepper, state, dt);
  step.newton = &probe_settings;
  step.workspace = workspace_of(stepper, 1, 1 + stepper->model->couplings.length);
  HsStep exact = step;
  exact.precision = fmin(step.precision, PROBE_PRECISION);
  if (!species_solve_steady(&exact, state, error))
    return FALSE;
  g_autoptr(HsState) probed = state_copy(state);
  HsMotion motion = {0};
  if (!solve_flow(stepper, 1, step, probed, &motion, error))
    return FALSE;
  HsState unprobed = *state;
  *state = *probed;
  *probed = unprobed;
  return TRUE;
}
