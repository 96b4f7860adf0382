#include "stepping/stepper.h"

#include "solver/plans.h"

struct Stepper {
  LaneSettings settings;
  double fresh_quality;
  Costs *costs;
  HsLog *log;
  Lane *lanes[HIGHEST_ORDER]; /* each is made when it is first needed */
  const Lane *latest;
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

static Stepper *stepper_with(LaneSettings settings, Costs *costs, HsLog *log) {
  Stepper *stepper = g_new(Stepper, 1);
  *stepper = (Stepper){
      .settings = settings, .fresh_quality = hs_mesh_quality(&settings.fresh->view, NULL), .costs = costs, .log = log};
  stepper->latest = stepper->lanes[0] = lane_new(&stepper->settings);
  return stepper;
}

static LaneSettings usual_settings(const Model *model, const Method *method, const Mesh *fresh) {
  const NewtonSection *newton = method->newton;
  return (LaneSettings){
      .model = model,
      .method = method,
      .fresh = mesh_copy(fresh),
      .plans = plans_new(),
      .newton = {.hessian = {.operations = newton->hessian->plugin->operations, .self = newton->hessian->self},
                 .tolerance = newton->tolerance,
                 .absolute_tolerance = newton->absolute_tolerance,
                 .max_iterations = newton->max_iterations,
                 .on_limit = newton->on_limit},
      .precision = solve_precision(method)};
}

Stepper *stepper_new(const Model *model, const Method *method, const Mesh *fresh, Costs *costs, HsLog *log) {
  return stepper_with(usual_settings(model, method, fresh), costs, log);
}

/* The relative residual of linear solves, in steps of which finite differences are taken. */
static const double DIFFERENCING_PRECISION = 1e-12;
/* Newton's tolerance in those steps. */
static const double DIFFERENCING_NEWTON_TOLERANCE = 1e-10;
enum { DIFFERENCING_NEWTON_ITERATIONS = 200 };

Stepper *stepper_new_for_differences(const Model *model, const Method *method, const Mesh *fresh, Costs *costs,
                                     HsLog *log) {
  LaneSettings settings = usual_settings(model, method, fresh);
  settings.precision = settings.max_tolerance = DIFFERENCING_PRECISION;
  settings.newton = (HsNewtonSettings){.hessian = settings.newton.hessian,
                                       .tolerance = DIFFERENCING_NEWTON_TOLERANCE,
                                       .absolute_tolerance = NAN,
                                       .max_iterations = DIFFERENCING_NEWTON_ITERATIONS};
  return stepper_with(settings, costs, log);
}

void stepper_free(Stepper *stepper) {
  for (int l = 0; l < HIGHEST_ORDER; l++)
    g_clear_pointer(&stepper->lanes[l], lane_free);
  mesh_free(stepper->settings.fresh);
  plans_free(stepper->settings.plans);
  g_free(stepper);
}

const Mesh *stepper_fresh_mesh(const Stepper *stepper) { return stepper->settings.fresh; }

double stepper_fresh_quality(const Stepper *stepper) { return stepper->fresh_quality; }

Costs *stepper_costs(const Stepper *stepper) { return stepper->costs; }

Lane *stepper_first_lane(Stepper *stepper) { return stepper->lanes[0]; }

double stepper_stable_step(const Stepper *stepper) { return lane_stable_step(stepper->lanes[0]); }

const HsForcing *stepper_forcing(const Stepper *stepper) { return lane_forcing(stepper->latest); }

void stepper_forget(Stepper *stepper) {
  for (int l = 0; l < HIGHEST_ORDER; l++)
    if (stepper->lanes[l])
      lane_forget(stepper->lanes[l]);
}

/* On a mesh of more nodes, a lane for each crossing would take too much memory. */
enum { LARGE_MESH = 300000 };

/* The crossings of a large mesh share two lanes, which have about equally many substeps at any order. */
static int lane_of(const Stepper *stepper, int crossing) {
  return stepper->settings.fresh->view.n_nodes > LARGE_MESH ? (crossing + 1) / 2 % 2 : crossing;
}

/* Some crossings of a step. Each lane's share of them is one task for the team. */
typedef struct {
  Stepper *stepper;
  int first, end;
  CrossFunc cross;
  gpointer data;
  int n_lanes, lanes[HIGHEST_ORDER]; /* by task */
} Crossings;

static void run_lane(gpointer data, int task) {
  const Crossings *crossings = data;
  int lane = crossings->lanes[task];
  for (int k = crossings->first; k < crossings->end; k++)
    if (lane_of(crossings->stepper, k) == lane)
      crossings->cross(crossings->data, k, crossings->stepper->lanes[lane]);
}

/* Takes over the lanes' warnings, in a fixed order, and their costs. Their times overlap, and so are scaled to add up
 * to the time that has passed. */
static void collect(Stepper *stepper, double since) {
  Costs of_lanes = {.solver = stepper->costs->solver};
  for (int l = 0; l < HIGHEST_ORDER; l++)
    if (stepper->lanes[l])
      lane_hand_over(stepper->lanes[l], &of_lanes, stepper->log);
  stepper->costs->solver = of_lanes.solver;
  timers_add_in_proportion(&stepper->costs->timers, &of_lanes.timers, seconds_now() - since);
}

void stepper_cross(Stepper *stepper, Team *team, int first, int end, CrossFunc cross, gpointer data) {
  double since = seconds_now();
  Crossings crossings = {.stepper = stepper, .first = first, .end = end, .cross = cross, .data = data};
  gboolean is_listed[HIGHEST_ORDER] = {FALSE};
  for (int k = end - 1; k >= first; k--) {
    int lane = lane_of(stepper, k);
    if (!stepper->lanes[lane])
      stepper->lanes[lane] = lane_new(&stepper->settings);
    if (!is_listed[lane])
      is_listed[crossings.lanes[crossings.n_lanes++] = lane] = TRUE;
  }
  team_run(team, crossings.n_lanes, run_lane, &crossings);
  stepper->latest = stepper->lanes[lane_of(stepper, end - 1)];
  collect(stepper, since);
}

gboolean stepper_probe(Stepper *stepper, HsState *state, double dt, GError **error) {
  double since = seconds_now();
  gboolean done = lane_probe(stepper->lanes[0], state, dt, error);
  stepper->latest = stepper->lanes[0];
  collect(stepper, since);
  return done;
}
