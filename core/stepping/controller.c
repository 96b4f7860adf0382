#include "stepping/controller.h"

#include "rim/shape.h"
#include "state/state.h"
#include "stepping/attempt.h"

#include <string.h>

/* A step within this fraction of its target stretches to reach it. */
static const double STRETCH = 1e-3;
/* Two times are the same if they differ by less than this fraction of the interval between frames or steps. */
static const double SAME_TIME = 1e-9;
/* The first step is at most this many times the grid's relaxation time, at a fixed order. */
static const double FIRST_STEP_OVER_GRID_TIME = 0.05;
/* The same limit if the order is chosen step by step, where a higher order can save a step that is too long. */
static const double FIRST_STEP_IN_FREE_ORDER = 2;
/* The first step is also at most the time between frames divided by this. */
static const double FIRST_STEPS_IN_FRAME = 1000;
/* A new step is this fraction of the longest that the error estimate or the scheme's stability allows. */
static const double SAFETY = 0.9;
/* The least ratio of an adaptive step to the one before. */
static const double MOST_SHRINKING = 0.1;
/* The greatest such ratio, at a fixed order. */
static const double MOST_GROWTH = 3;
/* The greatest ratio if the order is chosen step by step, where a higher order can save a step that has grown too
 * far. */
static const double MOST_GROWTH_IN_FREE_ORDER = 8;
/* The error of a step goes as dt^2 at order 2, and at order k as dt^k if the problem is not stiff. Stiff couplings
 * lower that power, so each order above 2 is assumed to raise the power by only this much. */
static const double POWER_PER_ORDER = 0.25;
/* After a step has failed outright, as when a cell inverts, later steps are limited to this fraction of its length. */
static const double BELOW_FAILURE = 0.75;
/* Each accepted step raises that limit by this fraction times the number of steps since the last rejection. The limit
 * therefore soon disappears once its cause has. */
static const double FAILURE_LIMIT_GROWTH = 0.01;
/* The rest of a step, such as its output, costs as much as this many substeps. */
static const double STEP_OVERHEAD = 1;
/* Until it has been measured, the error of order 3 is taken to be this fraction of that of order 2. */
static const double FIRST_ERROR_FALL = 0.03;
/* A run fails when its step falls below this fraction of the fixed step, or of the time scale of adaptive steps. */
static const double SHORTEST_STEP = 1e-9;
/* A run also fails when its step falls below this fraction of the present time. */
static const double TIME_RESOLUTION = 1e-14;
/* The most rejections within one fixed step. */
enum { MOST_SPLITS = 1000 };
/* The parts into which a fixed step was split double in length after this many have been accepted in a row. */
enum { STREAK_TO_DOUBLE = 4 };
/* With fixed steps, the run warns of a field that changes by this fraction of its peak in one step. */
static const double LARGE_FIELD_CHANGE = 0.25;
/* Rough initial values may change that fast, so this many steps at the start are exempt from the warning. */
enum { SETTLING_STEPS = 10 };

double grid_relaxation_time(const HsState *state) {
  const Model *model = state->model;
  return pow(rim_least_spacing(state_rim(state)), 3) / (model->mobility * model->surface_tension);
}

static double first_step(const Method *method, const HsState *state) {
  if (!isnan(method->time->step))
    return method->time->step;
  double share = time_chooses_order(method->time) ? FIRST_STEP_IN_FREE_ORDER : FIRST_STEP_OVER_GRID_TIME;
  return fmin(share * grid_relaxation_time(state), method->frames.every / FIRST_STEPS_IN_FRAME);
}

/* The probing step is at least this many times shorter than the first step. */
static const double PROBES_IN_FIRST_STEP = 100;

double probing_step(const Method *method, const HsState *state) {
  double share = isnan(method->time->step) ? FIRST_STEP_OVER_GRID_TIME : 1;
  return fmin(fmin(share * grid_relaxation_time(state), first_step(method, state)), method->time->end) /
         PROBES_IN_FIRST_STEP;
}

/* The next time that a step must land on: a frame's, or a multiple of the fixed step, or the end. */
static double next_target(const Controller *controller) {
  const Method *method = controller->method;
  gboolean adaptive = time_adapts_steps(method->time);
  double interval = adaptive ? method->frames.every : method->time->step;
  double target = adaptive ? schedule_time(&method->frames, controller->next_frame)
                           : interval * (double)(controller->whole_steps + 1);
  return target > method->time->end - (adaptive ? SAME_TIME : STRETCH / 2) * interval ? method->time->end : target;
}

/* The step that would just meet the tolerance at this order, by the attempt's estimate. */
static double step_at_order(const Attempt *attempt, int order) {
  const Method *method = attempt->method;
  double factor = SAFETY / pow(attempt->errors[order].ratio, 1 / (2 + POWER_PER_ORDER * (order - 2)));
  return attempt->dt *
         CLAMP(factor, MOST_SHRINKING, time_chooses_order(method->time) ? MOST_GROWTH_IN_FREE_ORDER : MOST_GROWTH);
}

/* The longest step that the scheme allows. */
static double scheme_limit(const SchemeReport *report) {
  return fmin(report->advisable_step > 0 ? report->advisable_step : INFINITY,
              report->stable_step > 0 ? SAFETY * report->stable_step : INFINITY);
}

/* How many equal steps of at most dt it takes to cross an interval. */
static double steps_across(double interval, double dt) { return fmax(ceil((1 - STRETCH) * interval / dt), 1); }

/* The cost, in substeps, of getting from one frame to the next. Where frames limit the step, a low order is
 * cheapest. */
static double work_for_a_frame(const Method *method, int order, double dt) {
  return (substeps_at(order) + STEP_OVERHEAD) * steps_across(fmin(method->frames.every, method->time->end), dt);
}

typedef struct {
  double dt;
  int order;
} Plan;

/* Plans the next step from the error estimates of an adaptive one. If the order is chosen step by step, the plan takes
 * the order with the least work per frame. The error at one order above the highest that was computed is extrapolated
 * from the errors at the two highest. */
static Plan plan_from_errors(const Attempt *attempt, double failed_step) {
  const Method *method = attempt->method;
  int last = attempt->n_results;
  double longest = fmin(scheme_limit(&attempt->report), method->time->max_step);
  if (failed_step > 0)
    longest = fmin(longest, BELOW_FAILURE * failed_step);
  Plan best = {.dt = fmin(step_at_order(attempt, last), longest),
               .order = time_chooses_order(method->time) ? last : attempt->order};
  if (!time_chooses_order(method->time) || attempt->nonsmooth)
    return best;
  Attempt guess = *attempt;
  double ratio = attempt->errors[last].ratio;
  if (last < HIGHEST_ORDER)
    guess.errors[last + 1].ratio =
        ratio * (last > 2 ? fmin(ratio / attempt->errors[last - 1].ratio, 1) : FIRST_ERROR_FALL);
  for (int order = MAX(last - 1, 2); order <= MIN(last + 1, HIGHEST_ORDER); order++) {
    Plan other = {.dt = fmin(step_at_order(&guess, order), longest), .order = order};
    if (work_for_a_frame(method, order, other.dt) < work_for_a_frame(method, best.order, best.dt))
      best = other;
  }
  return best;
}

/* A step that is rejected for any reason but its error estimate is divided by this. */
static const double RETRY_DIVISOR = 2;

/* After a rejected attempt, plans a shorter step, or fails with `cause` if no shorter step would help. */
static gboolean shorten(Controller *controller, const HsState *state, HsLog *log, const Attempt *attempt,
                        const GError *cause, GError **error) {
  const Method *method = controller->method;
  gboolean adaptive = time_adapts_steps(method->time);
  double limit = attempt->report.stable_step;
  if (!adaptive && limit > 0 && attempt->dt > limit)
    return hs_fail(error, HS_ERROR_FAILED,
                   "time.step %g is unstable for the scheme '%s'; a stable step is %.2g, half the limit on this mesh",
                   method->time->step, method->scheme->plugin->name, limit / 2);
  controller->counts.rejected++;
  controller->streak = 0;
  controller->next_step = attempt->dt / RETRY_DIVISOR;
  if (attempt->complete && attempt->errors[attempt->n_results].ratio > 1) {
    Plan plan = plan_from_errors(attempt, controller->failed_step);
    controller->next_step = fmin(plan.dt, SAFETY * attempt->dt);
    controller->next_order = plan.order;
    /* No further order can save a step that has grown too far again, so the error limits later steps as a failure does.
     */
    if (attempt->n_results == HIGHEST_ORDER) {
      controller->failed_step = attempt->dt;
      g_clear_pointer(&controller->last_failure, g_free);
    }
  } else {
    controller->failed_step = attempt->dt;
    g_free(controller->last_failure);
    controller->last_failure = g_strdup(cause->message);
  }
  if (limit > 0)
    controller->next_step = fmin(controller->next_step, SAFETY * limit);
  if (!adaptive)
    hs_warn(log, "split",
            "at t = %.6g a step was split into shorter ones, because %s; rejected_steps counts every such retry",
            state->time, cause->message);
  double scale = adaptive ? fmin(grid_relaxation_time(state), method->frames.every) : method->time->step;
  if (controller->next_step < fmax(SHORTEST_STEP * scale, TIME_RESOLUTION * state->time) ||
      (!adaptive && ++controller->splits > MOST_SPLITS)) {
    HsVec2 x = state->mesh->x[rim_sharpest_node(state_rim(state))];
    return hs_fail(error, HS_ERROR_FAILED, "%s, even with a step of %.3g; the rim is least resolved near (%.6g, %.6g)",
                   cause->message, attempt->dt, x.x, x.y);
  }
  return TRUE;
}

/* A step was well within the tolerance if its error estimate allows one that is this many times as long. */
static const double AMPLE_GROWTH = 2;

static void plan_next_step(Controller *controller, const Attempt *attempt) {
  const Method *method = controller->method;
  controller->streak++;
  if (time_adapts_steps(method->time)) {
    double *failed = &controller->failed_step;
    *failed = *failed < method->time->end ? *failed * (1 + FAILURE_LIMIT_GROWTH * (double)controller->streak) : 0;
    Plan plan = plan_from_errors(attempt, *failed);
    double dt = plan.dt;
    controller->next_order = plan.order;
    memcpy(controller->scales.rates, attempt->rates, controller->scales.n_fields * sizeof(double));
    /* If this step was cut short to land on a frame, the longer step that was planned is still valid. */
    if (attempt->dt < controller->next_step && dt > AMPLE_GROWTH * attempt->dt)
      dt = fmax(dt, controller->next_step);
    controller->next_step =
        controller->streak == 1 && controller->counts.accepted > 0 ? fmin(dt, controller->next_step) : dt;
  } else if (controller->streak % STREAK_TO_DOUBLE == 0)
    controller->next_step = fmin(2 * controller->next_step, method->time->step);
}

/* A fixed step has no error estimate, so a large change in a field is the only sign that it is too long. */
static void warn_of_fast_fields(const Controller *controller, const HsState *start, const HsState *next, HsLog *log) {
  for (int f = FIRST_DECLARED_FIELD; controller->counts.accepted > SETTLING_STEPS && f < hs_state_n_fields(next); f++) {
    double change = 0, peak = start->peaks[f];
    for (int i = 0; i < next->mesh->view.n_nodes; i++)
      change = fmax(change, fabs(next->fields[f][i] - start->fields[f][i]));
    if (peak > 0 && change > LARGE_FIELD_CHANGE * peak)
      hs_warn(log, "field change",
              "at t = %.6g the field '%s' changes by %.0f%% of its largest value in one step, too much "
              "to be accurate; shorten time.step, or set time.tolerance",
              start->time, hs_state_field_name(next, f), 100 * change / peak);
  }
}

/* A limit has set the length of a step if it is within this factor of that length. */
static const double NEAR_LIMIT = 2;

/* What keeps the steps as short as this one, and what to do about it. */
static char *cause_of_short_steps(const Controller *controller, const Attempt *attempt, const HsState *state) {
  double near = NEAR_LIMIT * attempt->dt;
  StepError worst = attempt->errors[attempt->n_results];
  if (scheme_limit(&attempt->report) < near)
    return g_strdup_printf("the scheme '%s' is unstable with longer ones; choose an implicit scheme",
                           controller->method->scheme->plugin->name);
  if (controller->last_failure && controller->failed_step > 0 && BELOW_FAILURE * controller->failed_step < near)
    return g_strconcat("in longer ones ", controller->last_failure, NULL);
  if (controller->mesh_step > 0 && controller->mesh_step < near)
    return g_strdup("the mesh must be renewed at nearly every step, as at a feature that keeps shrinking");
  return g_strdup_printf("%s%s%s changes abruptly near (%.6g, %.6g), as where a formula switches or a reaction is very "
                         "fast; smooth the formula there, or loosen accuracy",
                         worst.field < 0 ? "the rim" : "'",
                         worst.field < 0 ? "" : hs_state_field_name(state, worst.field), worst.field < 0 ? "" : "'",
                         worst.place.x, worst.place.y);
}

static void warn_of_crawl(Controller *controller, const HsState *start, const HsState *next, HsLog *log,
                          const Attempt *attempt) {
  const Method *method = controller->method;
  double remaining = pace_note_step(&controller->pace, controller->counts.accepted, attempt->dt,
                                    scales_change_of(&controller->scales, start, next), next->time, method->time->end);
  /* Steps that the study itself keeps short are no surprise. */
  if (remaining == 0 || NEAR_LIMIT * attempt->dt > fmin(method->time->max_step, method->frames.every))
    return;
  g_autofree char *cause = cause_of_short_steps(controller, attempt, next);
  hs_warn(log, "crawl", "at t = %.6g the steps have collapsed to %.2g, and about %.1g more would be needed, because %s",
          next->time, attempt->dt, remaining, cause);
}

static void count_step(Controller *controller, const HsState *start, const HsState *next, HsLog *log,
                       const Attempt *attempt) {
  const Method *method = controller->method;
  scales_note_step(&controller->scales, state_rim(start), state_rim(next));
  if (!time_adapts_steps(method->time))
    warn_of_fast_fields(controller, start, next, log);
  controller->counts.accepted++;
  if (time_adapts_steps(method->time))
    warn_of_crawl(controller, start, next, log, attempt);
  controller->counts.last_step = attempt->dt;
  controller->counts.last_iterations = attempt->report.iterations;
  controller->counts.unconverged += attempt->report.unconverged;
  if (attempt->report.unconverged)
    hs_warn(log, "unconverged",
            "at t = %.6g a step was accepted although Newton's method had not converged; "
            "unconverged_steps counts them all",
            start->time);
  double advisable = attempt->report.advisable_step;
  if (!time_adapts_steps(method->time) && advisable > 0 && attempt->dt > advisable)
    hs_warn(log, "advisable",
            "at t = %.6g the step is longer than %.2g, past which ripples can grow in the scheme '%s'", start->time,
            advisable, method->scheme->plugin->name);
}

static int planned_order(const Controller *controller) {
  int fixed = controller->method->time->order;
  return fixed ? fixed : (int)CLAMP(controller->next_order, 2, HIGHEST_ORDER);
}

HsState *controller_step(Controller *controller, Stepper *stepper, Team *team, const HsState *state, HsLog *log,
                         Clearance *clearance, GError **error) {
  const Method *method = controller->method;
  const TimeSection *time = method->time;
  controller->next_step = fmin(controller->next_step, time->max_step);
  if (time_adapts_steps(method->time) && controller->mesh_step > 0)
    controller->next_step = fmin(controller->next_step, controller->mesh_step);
  double target = next_target(controller), remaining = target - state->time;
  g_autofree double *rates = g_new0(double, hs_state_n_fields(state));
  g_autoptr(HsState) disturbed = NULL;
  int shadow_order = disturbance_begin_step(&controller->disturbance, state, &controller->scales,
                                            planned_order(controller), controller->counts.accepted, &disturbed);
  for (;;) {
    double n_steps = steps_across(remaining, controller->next_step);
    gboolean lands = n_steps == 1;
    Attempt attempt = {.method = method,
                       .rates = rates,
                       .dt = remaining / n_steps,
                       .team = team,
                       .order = planned_order(controller),
                       .shadow_order = shadow_order,
                       .shadow = {.start = disturbed}};
    /* If the order is chosen step by step, all steps up to the target are made equal, as that choice assumes. Otherwise
     * only the last two are. */
    if (n_steps > 2 && !time_chooses_order(method->time))
      attempt.dt = controller->next_step;
    if (fabs(attempt.dt - time->step) < SAME_TIME * time->step)
      attempt.dt = time->step;
    g_autoptr(GError) cause = NULL;
    HsState *next = attempt_step(&attempt, stepper, state, &controller->scales, &cause);
    g_auto(Tableau) tableau = attempt.tableau, shadow = attempt.shadow;
    controller->counts.newton_iterations += attempt.report.iterations;
    if (next) {
      next->time = lands ? target : state->time + attempt.dt;
      if (lands && !time_adapts_steps(method->time)) {
        controller->whole_steps = (gint64)(next->time / time->step + STRETCH);
        controller->splits = 0;
      }
      *clearance = attempt.clearance;
      disturbance_end_step(&controller->disturbance, &tableau, &shadow, &controller->scales, log);
      plan_next_step(controller, &attempt);
      count_step(controller, state, next, log, &attempt);
      stepper_costs(stepper)->substeps += substeps_at(attempt.n_results);
      return next;
    }
    if (!g_error_matches(cause, HS_ERROR, HS_ERROR_STEP)) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return NULL;
    }
    if (!shorten(controller, state, log, &attempt, cause, error))
      return NULL;
  }
}

Controller controller_new(const Method *method, const HsState *state) {
  return (Controller){.method = method,
                      .next_step = first_step(method, state),
                      .scales = scales_new(hs_state_n_fields(state), hs_rim_radius(state_rim(state))),
                      .disturbance = disturbance_new(method, state)};
}

void controller_clear(Controller *controller) {
  scales_clear(&controller->scales);
  disturbance_clear(&controller->disturbance);
  g_free(controller->last_failure);
}

void controller_archive(Controller *controller, const HsState *state, Archive *archive) {
  archive_real(archive, "next_step", &controller->next_step, REQUIRED_KEY);
  archive_real(archive, "failed_step", &controller->failed_step, OPTIONAL_KEY);
  archive_real(archive, "mesh_step", &controller->mesh_step, OPTIONAL_KEY);
  archive_integer(archive, "next_order", &controller->next_order, OPTIONAL_KEY);
  archive_integer(archive, "next_frame", &controller->next_frame, REQUIRED_KEY);
  archive_integer(archive, "tick", &controller->whole_steps, REQUIRED_KEY);
  archive_integer(archive, "streak", &controller->streak, REQUIRED_KEY);
  archive_integer(archive, "splits", &controller->splits, REQUIRED_KEY);
  archive_integer(archive, "steps", &controller->counts.accepted, REQUIRED_KEY);
  archive_integer(archive, "rejected_steps", &controller->counts.rejected, REQUIRED_KEY);
  archive_integer(archive, "unconverged_steps", &controller->counts.unconverged, REQUIRED_KEY);
  archive_integer(archive, "newton_iterations", &controller->counts.newton_iterations, REQUIRED_KEY);
  archive_real(archive, "last_step", &controller->counts.last_step, REQUIRED_KEY);
  archive_integer(archive, "last_iterations", &controller->counts.last_iterations, REQUIRED_KEY);
  scales_archive(&controller->scales, archive);
  disturbance_archive(&controller->disturbance, state, archive);
  pace_archive(&controller->pace, archive);
  archive_require(archive, controller->next_step > 0);
}

/* With fixed steps, a frame falls on the first step that reaches its time. */
gboolean controller_take_due_frame(Controller *controller, double time) {
  const Method *method = controller->method;
  double slack =
      time_adapts_steps(method->time) ? SAME_TIME * method->frames.every : STRETCH * controller->counts.last_step;
  gint64 next = schedule_frame_after(&method->frames, time + slack);
  gboolean due = next > controller->next_frame;
  controller->next_frame = next;
  return due;
}

void controller_restart(Controller *controller, double longest) {
  controller->mesh_step = controller->failed_step = 0;
  controller->next_step = fmin(controller->next_step, longest);
  /* Surgery makes an error of about the width at which it cuts, which outweighs what the path has added up. */
  if (isfinite(longest))
    controller->scales.path = 0;
}
