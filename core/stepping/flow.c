#include "stepping/flow.h"

#include "element/element.h"
#include "flow/bending.h"
#include "flow/flux_form.h"
#include "flow/gauge.h"
#include "flow/laws.h"
#include "flow/newton.h"
#include "flow/posedness.h"
#include "flow/pressure_level.h"
#include "flow/resolvent.h"
#include "flow/uptake.h"
#include "solver/anderson.h"
#include "species/steady.h"
#include "state/state.h"
#include "stepping/defect.h"
#include "stepping/far_field.h"
#include "stepping/forcing.h"
#include "stepping/plates.h"
#include "stepping/ports.h"

#include <heleshaw/coupling.h>
#include <string.h>

gboolean report_plugin_failure(const Instance *instance, GError **error) {
  if (error && !*error)
    hs_fail(error, HS_ERROR_FAILED, "the plugin '%s' failed and gave no reason", instance->plugin->name);
  return FALSE;
}

static gboolean gather_forcing(const FlowSolver *solver, HsStep step, HsForcing *forcing, GError **error) {
  HsList couplings = step.state->model->couplings;
  double since = seconds_now();
  step.forcing = forcing;
  forcing_reset(forcing, step.state);
  if (!plates_force(&step, forcing, error))
    return FALSE;
  for (int c = 0; c < couplings.length; c++) {
    const Instance *coupling = instance_at(couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    step.workspace = solver->of_couplings[c];
    if (operations->force && !operations->force(coupling->self, &step, forcing, error))
      return report_plugin_failure(coupling, error);
    if (operations->force && !forcing_check(&step, coupling->plugin->name, error))
      return FALSE;
  }
  uptake_add_nodal(&step, forcing);
  laws_linearize(&step, forcing);
  gboolean done = bending_check(&step, error) && ports_force(&step, forcing, error) &&
                  pressure_level_check_flux(&step, error) && far_field_check(&step, error);
  timers_add(solver->timers, PHASE_COUPLINGS, &since);
  return done;
}

static gboolean run_scheme(const FlowSolver *solver, HsStep step, HsMotion *motion, GError **error) {
  const HsMesh *mesh = step.mesh;
  double since = seconds_now();
  *motion = (HsMotion){
      .rim_velocity = memset(motion->rim_velocity, 0, mesh->rim.n_nodes * sizeof(HsVec2)),
      .velocity = memset(motion->velocity, 0, mesh->n_nodes * sizeof(HsVec2)),
      .pressure = memset(motion->pressure, 0, mesh->n_nodes * sizeof(double)),
      .flux = memset(motion->flux, 0, (gsize)mesh->n_cells * support_n_points(mesh, IN_BULK) * sizeof(HsVec2))};
  step.forcing = solver->forcing;
  step.workspace = solver->of_scheme;
  g_auto(LinearStep) linear = {0};
  linear_step_init(&linear, &step);
  g_auto(FluxForm) form = {0};
  flux_form_init(&form, &linear.step);
  g_autofree Gauge *gauges = step.state->model->couplings.length ? gauge_remove(mesh, &form.forcing) : NULL;
  const HsSchemeOps *operations = solver->scheme->plugin->operations;
  gboolean solved = operations->step(solver->scheme->self, &form.step, motion, error);
  if (gauges)
    gauge_restore(mesh, gauges, &form.forcing, motion->pressure);
  flux_form_finish(&form, motion);
  timers_add(solver->timers, PHASE_SCHEME, &since);
  return solved || report_plugin_failure(solver->scheme, error);
}

/* ---- The iteration for a forcing that reads the flow ---- */

/* A state on the step's own mesh, with a guess of the flow. */
typedef struct {
  HsState state;
  double *flow; /* the pressure, and then the velocity */
} Guess;

static Guess *guess_new(const HsState *state) {
  gsize n = state->mesh->view.n_nodes;
  Guess *guess = g_new(Guess, 1);
  *guess = (Guess){.state = *state, .flow = g_new(double, 3 * n)};
  double **fields = guess->state.fields = g_new(double *, hs_state_n_fields(state));
  fields[HS_FIELD_PRESSURE] = memcpy(guess->flow, state->fields[HS_FIELD_PRESSURE], n * sizeof(double));
  fields[HS_FIELD_VELOCITY] = memcpy(guess->flow + n, state->fields[HS_FIELD_VELOCITY], 2 * n * sizeof(double));
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    fields[f] = g_memdup2(state->fields[f], n * sizeof(double));
  return guess;
}

static void guess_free(Guess *guess) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(&guess->state); f++)
    g_free(guess->state.fields[f]);
  g_free(guess->state.fields);
  g_free(guess->flow);
  g_free(guess);
}

void flow_make_first_guess(HsState *state) {
  const HsRim *rim = state_rim(state);
  if (!state->model->reads_flow || state_largest_speed(state) > 0)
    return;
  hs_rim_normals(rim, state_velocity(state));
  for (int i = 0; i < state->mesh->view.n_nodes; i++) {
    state->fields[HS_FIELD_PRESSURE][i] = state->model->surface_tension / hs_rim_radius(rim);
    if (i >= rim->n_nodes)
      state_velocity(state)[i] = hs_vec2(1, 0);
  }
}

/* The rim's own speed is more accurate than the pressure's gradient there, so formulas read that. */
static void take_flow(const HsStep *step, HsMotion *motion, Guess *guess) {
  const HsRim *rim = &step->mesh->rim;
  gsize n = step->mesh->n_nodes;
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i))
      motion->velocity[i] = hs_add_scaled(
          motion->velocity[i], hs_dot(hs_sub(motion->rim_velocity[i], motion->velocity[i]), normals[i]), normals[i]);
  guess->state.lookahead = step->dt;
  memcpy(guess->flow, motion->pressure, n * sizeof(double));
  memcpy(guess->flow + n, motion->velocity, n * sizeof(HsVec2));
}

/* A steady field that reads the flow follows it at once, and so belongs to the guess. */
static gboolean gather_at(const FlowSolver *solver, HsStep step, Guess *guess, HsForcing *forcing, GError **error) {
  step.state = &guess->state;
  step.forcing = forcing;
  step.workspace = solver->of_steady_fields;
  return (!species_follow_flow(step.state->model) || species_solve_steady(&step, &guess->state, error)) &&
         gather_forcing(solver, step, forcing, error);
}

static HsStep step_with(HsStep step, const HsForcing *forcing) {
  step.forcing = forcing;
  step.state = forcing->laws->guess;
  return step;
}

typedef struct {
  FlowSolver *solver;
  HsStep step;
  Guess *guess, *image; /* the flow about which the laws are linearised, and the one that the scheme then finds */
  double *weights;
  Anderson *anderson;
} Iteration;

static void iteration_clear(Iteration *iteration) {
  guess_free(iteration->guess);
  guess_free(iteration->image);
  g_free(iteration->weights);
  g_clear_pointer(&iteration->anderson, anderson_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Iteration, iteration_clear)

/* Where the linearisation is complete, taking the image as the next guess is Newton's method. */
static void adopt_image(Iteration *iteration) {
  FlowSolver *solver = iteration->solver;
  Guess *guess = iteration->guess;
  HsForcing *forcing = solver->forcing;
  iteration->guess = iteration->image;
  iteration->image = guess;
  solver->forcing = solver->spare;
  solver->spare = forcing;
}

/* A guess at which a formula fails is moved halfway back to the last one, at most this often. */
enum { MOST_RETREATS = 8 };

static gboolean accelerate(Iteration *iteration, GError **error) {
  int n_nodes = iteration->step.mesh->n_nodes, n = 3 * n_nodes;
  if (!iteration->anderson) {
    FlowScales scales = flow_scales(&iteration->image->state);
    iteration->weights = g_new(double, n);
    for (int i = 0; i < n; i++)
      iteration->weights[i] = 1 / (i < n_nodes ? scales.pressure : scales.speed);
    iteration->anderson = anderson_new(n, iteration->weights);
  }
  double *flow = iteration->guess->flow;
  g_autofree double *before = g_memdup2(flow, n * sizeof(double));
  iteration->guess->state.lookahead = iteration->step.dt;
  anderson_advance(iteration->anderson, flow, iteration->image->flow);
  for (int retreat = 0;; retreat++) {
    g_autoptr(GError) cause = NULL;
    if (gather_at(iteration->solver, iteration->step, iteration->guess, iteration->solver->forcing, &cause))
      return TRUE;
    if (retreat == MOST_RETREATS) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return FALSE;
    }
    for (int i = 0; i < n; i++)
      flow[i] = (flow[i] + before[i]) / 2;
  }
}

/* Prepares the image to be the next guess, where a law of the rim reads the speed. */
static gboolean correct_image(Iteration *iteration, GError **error) {
  FlowSolver *solver = iteration->solver;
  HsStep solved = step_with(iteration->step, solver->forcing), exact = step_with(iteration->step, solver->spare);
  resolvent_correct_speeds(&solved, &exact, state_velocity(&iteration->image->state));
  return gather_at(solver, iteration->step, iteration->image, solver->spare, error);
}

enum { MOST_ITERATIONS = 80 };
/* Plain iterations go on for as long as each leaves less than this fraction of the defect. */
static const double FAST_CONVERGENCE = 0.2;
/* Above this defect the problem is too far from linear to accelerate, so any plain iteration that lowers it will do. */
static const double LARGE_DEFECT = 0.03;
/* The iteration has stalled if this many in a row have not halved the defect. */
enum { STALLED_ITERATIONS = 4, HOPELESS_ITERATIONS = 20 };
/* A stalled iteration has reached the noise of its quadrature if its defect is within this factor of the tolerance. */
static const double NOISE_OVER_TOLERANCE = 1e3;

/* Whether the image becomes the next guess as it is. The resolvent of a law in the rim's speed may take a few
 * iterations to find which nodes lie on a steep part of that law. */
static gboolean takes_image(const Iteration *iteration, double defect, double before, int since_record) {
  if (iteration->anderson || !isfinite(defect))
    return FALSE;
  if (iteration->step.state->model->has_nodal_drag && since_record < STALLED_ITERATIONS)
    return TRUE;
  return defect < (defect > LARGE_DEFECT ? 1 : FAST_CONVERGENCE) * before;
}

/* A scheme that stops Newton's method at a tolerance finds the flow no more closely than that. */
static double tolerance_for(const HsStep *step, const HsMotion *motion) {
  return motion->iterations > 0 ? fmax(step->precision, step->newton->tolerance) : step->precision;
}

static gboolean fail_to_converge(const Iteration *iteration, Defect defect, GError **error) {
  HsStep last = step_with(iteration->step, iteration->solver->forcing);
  return posedness_check(&last, error) &&
         hs_fail(
             error, HS_ERROR_STEP,
             "no flow is found that obeys the formulas which read it, near (%.6g, %.6g); there may be none, as where "
             "such a formula jumps, so write any jump as a front of finite width, with tanh",
             defect.place.x, defect.place.y);
}

static gboolean iterate(Iteration *iteration, HsMotion *motion, GError **error) {
  FlowSolver *solver = iteration->solver;
  const HsStep *step = &iteration->step;
  if (!gather_at(solver, *step, iteration->guess, solver->forcing, error))
    return FALSE;
  Defect defect = {.size = INFINITY};
  double record = INFINITY;
  for (int count = 0, since_record = 0; count < MOST_ITERATIONS && since_record < HOPELESS_ITERATIONS; count++) {
    HsStep solved = step_with(*step, solver->forcing);
    g_autoptr(GError) cause = NULL;
    if (!run_scheme(solver, *step, motion, &cause)) {
      if (posedness_check(&solved, error))
        g_propagate_error(error, g_steal_pointer(&cause));
      return FALSE;
    }
    take_flow(step, motion, iteration->image);
    double before = defect.size, tolerance = tolerance_for(step, motion);
    defect.size = INFINITY;
    if (gather_at(solver, *step, iteration->image, solver->spare, &cause)) {
      HsStep exact = step_with(*step, solver->spare);
      defect = defect_between(&solved, &exact);
      if (defect.size <= tolerance * (since_record >= STALLED_ITERATIONS ? NOISE_OVER_TOLERANCE : 1))
        return posedness_check(&exact, error);
    }
    since_record = defect.size < record / 2 ? 0 : since_record + 1;
    record = since_record == 0 ? defect.size : record;
    if (step->state->model->has_nodal_drag && isfinite(defect.size) && !correct_image(iteration, error))
      return FALSE;
    if (takes_image(iteration, defect.size, before, since_record))
      adopt_image(iteration);
    else if (!accelerate(iteration, error))
      return FALSE;
  }
  return fail_to_converge(iteration, defect, error);
}

static gboolean solve_with_laws(FlowSolver *solver, HsStep step, HsMotion *motion, GError **error) {
  g_auto(Iteration)
      iteration = {.solver = solver, .step = step, .guess = guess_new(step.state), .image = guess_new(step.state)};
  return iterate(&iteration, motion, error);
}

static gboolean solve_once(const FlowSolver *solver, HsStep step, HsMotion *motion, GError **error) {
  step.forcing = solver->forcing;
  return gather_forcing(solver, step, solver->forcing, error) && posedness_check(&step, error) &&
         run_scheme(solver, step, motion, error);
}

gboolean flow_solve(FlowSolver *solver, HsStep step, HsMotion *motion, GError **error) {
  if (!(solver->spare ? solve_with_laws(solver, step, motion, error) : solve_once(solver, step, motion, error)))
    return FALSE;
  HsForcing *forcing = solver->forcing;
  g_autofree double *inflow = uptake_net_inflow(step.mesh, forcing, motion->pressure);
  memcpy(forcing->inflow, inflow, step.mesh->n_nodes * sizeof(double));
  step.forcing = forcing;
  ports_measure(&step, motion, forcing);
  return TRUE;
}
