#include "stepping/control.h"

#include "stepping/attempt.h"

/* A step within this fraction of its target stretches to reach it. */
static const double STRETCH = 1e-3;
/* Two times are the same if they differ by less than this fraction of the interval between frames or steps. */
static const double SAME_TIME = 1e-9;
/* The first step is at most these fractions of the grid time and of the time between frames. */
static const double FIRST_STEPS_IN_GRID_TIME = 20, FIRST_STEPS_IN_FRAME = 1000;
/* A new step is this fraction of the longest that the error estimate or the scheme's stability allows. */
static const double SAFETY = 0.9;
/* The bounds on the ratio of one adaptive step to the one before. A free order can rise to save a step that has
 * grown too far. */
static const double MOST_SHRINKING = 0.1, MOST_GROWTH = 3, MOST_GROWTH_IN_FREE_ORDER = 8;
/* The error of a step goes as dt^2 at order 2, and at order k as dt^k if the problem is not stiff. Stiff couplings
 * lower that power, so each further order is counted on for only this much more. */
static const double POWER_PER_ORDER = 0.25;
/* After a step has failed outright, as when a cell inverts, steps keep to this fraction of its length. The limit then
 * rises by the second fraction times the number of successes since, so that it is soon gone if its cause is. */
static const double BELOW_FAILURE = 0.75, FORGETTING = 0.01;
/* The rest of a step, such as its output, costs as much as this many substeps. */
static const double STEP_OVERHEAD = 1;
/* Until it has been measured, the error of order 3 is taken to be this fraction of that of order 2. */
static const double FIRST_ERROR_FALL = 0.03;
/* A run fails when its step is below these fractions of its usual step and of the present time. */
static const double SHORTEST_STEP = 1e-9, TIME_RESOLUTION = 1e-13;
/* A fixed step may be rejected this often, and its parts double in length after this many successes. */
enum { MOST_SPLITS = 1000, STREAK_TO_DOUBLE = 4 };
/* With fixed steps, a field that changes by this fraction of its peak in one step is warned of. A rough start may
 * change that fast, so the first few steps are exempt. */
static const double LARGE_FIELD_CHANGE = 0.25;
enum { SETTLING_STEPS = 10 };

double control_grid_time(const HsState *state) {
  const PhysicsSection *physics = &state->study->settings.physics;
  return pow(rim_least_spacing(state_rim(state)), 3) / (physics->mobility * physics->surface_tension);
}

double control_first_step(const HsState *state) {
  const Settings *settings = &state->study->settings;
  return !isnan(settings->time.step)
             ? settings->time.step
             : fmin(control_grid_time(state) / FIRST_STEPS_IN_GRID_TIME, settings->output.every / FIRST_STEPS_IN_FRAME);
}

double control_instant(const HsState *state) {
  const double instants_in_a_step = 100;
  return fmin(fmin(control_grid_time(state), control_first_step(state)), state->study->settings.time.end) /
         instants_in_a_step;
}

/* The next time that a step must land on: a frame's, or a multiple of the fixed step, or the end. */
static double next_target(const HsStudy *study, const Ledger *ledger) {
  const Settings *settings = &study->settings;
  gboolean adaptive = study_adapts_steps(study);
  double interval = adaptive ? settings->output.every : settings->time.step;
  double target = adaptive ? study_frame_time(study, ledger->controller.next_frame)
                           : interval * (double)(ledger->controller.tick + 1);
  return target > settings->time.end - (adaptive ? SAME_TIME : STRETCH / 2) * interval ? settings->time.end : target;
}

/* The step that would just meet the tolerance at this order, by the attempt's estimate. */
static double step_at_order(const HsStudy *study, const Attempt *attempt, int order) {
  double factor = SAFETY / pow(attempt->errors[order].excess, 1 / (2 + POWER_PER_ORDER * (order - 2)));
  return attempt->dt *
         CLAMP(factor, MOST_SHRINKING, study_chooses_order(study) ? MOST_GROWTH_IN_FREE_ORDER : MOST_GROWTH);
}

/* The longest step that the scheme allows. */
static double scheme_limit(const SchemeReport *report) {
  return fmin(report->advisable_step > 0 ? report->advisable_step : INFINITY,
              report->stable_step > 0 ? SAFETY * report->stable_step : INFINITY);
}

/* How many equal steps of at most dt it takes to cross an interval. */
static double steps_across(double interval, double dt) { return fmax(ceil((1 - STRETCH) * interval / dt), 1); }

/* The substeps that it takes to get from one frame to the next. Where frames limit the step, a low order wins. */
static double work_for_a_frame(const Settings *settings, int order, double dt) {
  return (substeps_at(order) + STEP_OVERHEAD) * steps_across(fmin(settings->output.every, settings->time.end), dt);
}

typedef struct {
  double dt;
  int order;
} Plan;

/* The next step, from the errors of an adaptive one. A free order is the one with the least work for each unit of
 * time. The error of the order above the last result is extrapolated from the last two. */
static Plan plan_from_errors(const HsStudy *study, const Attempt *attempt, double failed_step) {
  const Settings *settings = &study->settings;
  int last = attempt->n_results;
  double longest = fmin(scheme_limit(&attempt->report), settings->time.max_step);
  if (failed_step > 0)
    longest = fmin(longest, BELOW_FAILURE * failed_step);
  Plan best = {.dt = fmin(step_at_order(study, attempt, last), longest),
               .order = study_chooses_order(study) ? last : attempt->order};
  if (!study_chooses_order(study) || attempt->rough)
    return best;
  Attempt guess = *attempt;
  double excess = attempt->errors[last].excess;
  if (last < HIGHEST_ORDER)
    guess.errors[last + 1].excess =
        excess * (last > 2 ? fmin(excess / attempt->errors[last - 1].excess, 1) : FIRST_ERROR_FALL);
  for (int order = MAX(last - 1, 2); order <= MIN(last + 1, HIGHEST_ORDER); order++) {
    Plan other = {.dt = fmin(step_at_order(study, &guess, order), longest), .order = order};
    if (work_for_a_frame(settings, order, other.dt) < work_for_a_frame(settings, best.order, best.dt))
      best = other;
  }
  return best;
}

/* Sets a shorter step, or fails with `cause` if none would help. */
static gboolean shorten(const HsState *state, Ledger *ledger, HsLog *log, const Attempt *attempt, const GError *cause,
                        GError **error) {
  const Settings *settings = &state->study->settings;
  gboolean adaptive = study_adapts_steps(state->study);
  double limit = attempt->report.stable_step;
  if (!adaptive && limit > 0 && attempt->dt > limit)
    return hs_fail(error, HS_ERROR_FAILED,
                   "time.step %g is unstable for the scheme '%s'; a stable step is %.2g, half the limit on this mesh",
                   settings->time.step, settings->scheme->plugin->name, limit / 2);
  ledger->rejected_steps++;
  ledger->controller.streak = 0;
  ledger->controller.next_step = attempt->dt / 2;
  if (attempt->complete && attempt->errors[attempt->n_results].excess > 1) {
    Plan plan = plan_from_errors(state->study, attempt, ledger->controller.failed_step);
    ledger->controller.next_step = fmin(plan.dt, SAFETY * attempt->dt);
    ledger->controller.next_order = plan.order;
  } else
    ledger->controller.failed_step = attempt->dt;
  if (limit > 0)
    ledger->controller.next_step = fmin(ledger->controller.next_step, SAFETY * limit);
  if (!adaptive)
    hs_warn(log, "split",
            "at t = %.6g a step was split into shorter ones, because %s; rejected_steps counts every such retry",
            state->time, cause->message);
  double scale = adaptive ? fmin(control_grid_time(state), settings->output.every) : settings->time.step;
  if (ledger->controller.next_step < fmax(SHORTEST_STEP * scale, TIME_RESOLUTION * state->time) ||
      (!adaptive && ++ledger->controller.splits > MOST_SPLITS)) {
    HsVec2 x = state->mesh->x[rim_sharpest_node(state_rim(state))];
    return hs_fail(error, HS_ERROR_FAILED, "%s, even with a step of %.3g; the rim is least resolved near (%.6g, %.6g)",
                   cause->message, attempt->dt, x.x, x.y);
  }
  return TRUE;
}

static void plan_next_step(const HsStudy *study, Ledger *ledger, const Attempt *attempt) {
  ledger->controller.streak++;
  if (study_adapts_steps(study)) {
    double *failed = &ledger->controller.failed_step;
    *failed = *failed < study->settings.time.end ? *failed * (1 + FORGETTING * (double)ledger->controller.streak) : 0;
    Plan plan = plan_from_errors(study, attempt, *failed);
    double dt = plan.dt;
    ledger->controller.next_order = plan.order;
    for (guint f = 0; f < ledger->controller.rates->len; f++)
      g_array_index(ledger->controller.rates, double, f) = attempt->rates[f];
    /* If this step was cut short to land on a frame, the longer step that was planned is still good. */
    if (attempt->dt < ledger->controller.next_step && dt > 2 * attempt->dt)
      dt = fmax(dt, ledger->controller.next_step);
    ledger->controller.next_step =
        ledger->controller.streak == 1 && ledger->steps > 0 ? fmin(dt, ledger->controller.next_step) : dt;
  } else if (ledger->controller.streak % STREAK_TO_DOUBLE == 0)
    ledger->controller.next_step = fmin(2 * ledger->controller.next_step, study->settings.time.step);
}

/* A fixed step has no error estimate, so a large change in a field is the only sign that it is too long. */
static void watch_fields(const HsState *start, const HsState *next, const Ledger *ledger, HsLog *log) {
  for (int f = FIRST_DECLARED_FIELD; ledger->steps > SETTLING_STEPS && f < hs_state_n_fields(next); f++) {
    double change = 0, peak = g_array_index(ledger->field_peaks, double, f);
    for (int i = 0; i < next->mesh->view.n_nodes; i++)
      change = fmax(change, fabs(next->fields[f][i] - start->fields[f][i]));
    if (peak > 0 && change > LARGE_FIELD_CHANGE * peak)
      hs_warn(log, "field change",
              "at t = %.6g the field '%s' changes by %.0f%% of its largest value in one step, too much "
              "to be accurate; shorten time.step, or set time.tolerance",
              start->time, hs_state_field_name(next, f), 100 * change / peak);
  }
}

static void book_step(const HsState *start, const HsState *next, Ledger *ledger, HsLog *log, const Attempt *attempt) {
  double longest_move = 0;
  for (int i = 0; i < state_rim(next)->n_nodes; i++)
    longest_move = fmax(longest_move, hs_distance(next->mesh->x[i], start->mesh->x[i]));
  ledger->travelled += longest_move;
  if (!study_adapts_steps(start->study))
    watch_fields(start, next, ledger, log);
  ledger->steps++;
  ledger->substeps += substeps_at(attempt->n_results);
  ledger->last_step = attempt->dt;
  ledger->last_iterations = attempt->report.iterations;
  ledger->unconverged_steps += attempt->report.unconverged;
  if (attempt->report.unconverged)
    hs_warn(log, "unconverged",
            "at t = %.6g a step was accepted although Newton's method had not converged; "
            "unconverged_steps counts them all",
            start->time);
  double advisable = attempt->report.advisable_step;
  if (!study_adapts_steps(start->study) && advisable > 0 && attempt->dt > advisable)
    hs_warn(log, "advisable",
            "at t = %.6g the step is longer than %.2g, past which ripples can grow in the scheme '%s'", start->time,
            advisable, start->study->settings.scheme->plugin->name);
}

HsState *control_step(Stepper *stepper, const HsState *state, Ledger *ledger, HsLog *log, Clearance *clearance,
                      GError **error) {
  const TimeSection *time = &state->study->settings.time;
  ledger->controller.next_step = fmin(ledger->controller.next_step, time->max_step);
  if (study_adapts_steps(state->study) && ledger->controller.mesh_step > 0)
    ledger->controller.next_step = fmin(ledger->controller.next_step, ledger->controller.mesh_step);
  double target = next_target(state->study, ledger), remaining = target - state->time;
  g_autofree double *rates = g_new0(double, hs_state_n_fields(state));
  for (;;) {
    double n_steps = steps_across(remaining, ledger->controller.next_step);
    gboolean lands = n_steps == 1;
    Attempt attempt = {.rates = rates,
                       .dt = remaining / n_steps,
                       .order =
                           time->order ? time->order : (int)CLAMP(ledger->controller.next_order, 2, HIGHEST_ORDER)};
    /* Only the last two steps before the target are made equal, unless the order is chosen for equal steps. */
    if (n_steps > 2 && !study_chooses_order(state->study))
      attempt.dt = ledger->controller.next_step;
    if (fabs(attempt.dt - time->step) < SAME_TIME * time->step)
      attempt.dt = time->step;
    g_autoptr(GError) cause = NULL;
    HsState *next = attempt_step(&attempt, stepper, state, ledger, &cause);
    ledger->newton_iterations += attempt.report.iterations;
    if (next) {
      next->time = lands ? target : state->time + attempt.dt;
      if (lands && !study_adapts_steps(state->study)) {
        ledger->controller.tick = (gint64)(next->time / time->step + STRETCH);
        ledger->controller.splits = 0;
      }
      *clearance = attempt.clearance;
      plan_next_step(state->study, ledger, &attempt);
      book_step(state, next, ledger, log, &attempt);
      return next;
    }
    if (!g_error_matches(cause, HS_ERROR, HS_ERROR_STEP)) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return NULL;
    }
    if (!shorten(state, ledger, log, &attempt, cause, error))
      return NULL;
  }
}
