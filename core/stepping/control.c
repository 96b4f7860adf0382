#include "stepping/control.h"

#include "stepping/doubling.h"

/* A step within this fraction of its target stretches to reach it. */
static const double STRETCH = 1e-3;
/* Two times are the same if they differ by less than this fraction of the interval between frames or steps. */
static const double SAME_TIME = 1e-9;
/* The first step is at most these fractions of the grid time and of the time between frames. */
static const double FIRST_STEPS_IN_GRID_TIME = 20, FIRST_STEPS_IN_FRAME = 1000;
/* A new step is this fraction of the longest that the error estimate or the scheme's stability allows. */
static const double SAFETY = 0.9;
/* The bounds on the ratio of one adaptive step to the one before. */
static const double MOST_SHRINKING = 0.1, MOST_GROWTH = 3;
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

/* The next time that a step must land on: a frame's, or a multiple of the fixed step, or the end. */
static double next_target(const HsStudy *study, const Ledger *ledger) {
  const Settings *settings = &study->settings;
  gboolean adaptive = study_adapts_steps(study);
  double interval = adaptive ? settings->output.every : settings->time.step;
  double target = interval * (double)(adaptive ? ledger->controller.next_frame : ledger->controller.tick + 1);
  return target > settings->time.end - (adaptive ? SAME_TIME : STRETCH / 2) * interval ? settings->time.end : target;
}

typedef struct {
  double dt;
  double excess; /* the error over what is allowed; 0 if it was not measured */
  SchemeReport report;
} Attempt;

static HsState *attempt_step(Stepper *stepper, const HsState *state, Ledger *ledger, Attempt *attempt,
                             Clearance *clearance, GError **error) {
  const TimeSection *time = &state->study->settings.time;
  gboolean adaptive = study_adapts_steps(state->study), doubled = adaptive || time->order == 2;
  g_autoptr(HsState) whole = stepper_advance(stepper, WHOLE_STEPS, state, attempt->dt, &attempt->report, error);
  g_autoptr(HsState) half =
      whole && doubled ? stepper_advance(stepper, HALF_STEPS, state, attempt->dt / 2, &attempt->report, error) : NULL;
  g_autoptr(HsState) next =
      half ? stepper_advance(stepper, HALF_STEPS, half, attempt->dt / 2, &attempt->report, error) : NULL;
  /* If a coupling stops the run half-way through the step, a shorter step must first bring the run to that point. */
  if (half && g_error_matches(*error, HS_ERROR, HS_ERROR_STOPPED))
    (*error)->code = HS_ERROR_STEP;
  if (!doubled)
    next = g_steal_pointer(&whole);
  if (!next)
    return NULL;

  double since = seconds_now();
  if (adaptive)
    attempt->excess = doubling_error((Doubled){.start = state, .whole = whole, .half = half, .halves = next}, ledger);
  gboolean good = attempt->excess <= 1 || hs_fail(error, HS_ERROR_STEP, "the step's error is above time.tolerance");
  if (good && time->order == 2)
    good = doubling_extrapolate(next, whole, error) && state_check_cells(next, state, error) &&
           state_check_finite(next, error);
  if (good)
    *clearance = rim_clearance(state_rim(next), CONTACT_GAP * rim_radius(state_rim(next)));
  if (good && clearance->crosses)
    good = hs_fail(error, HS_ERROR_STEP, "the rim crosses itself at (%.6g, %.6g)", clearance->crossing.x,
                   clearance->crossing.y);
  ledger_book(ledger, PHASE_STEP_CONTROL, &since);
  return good ? g_steal_pointer(&next) : NULL;
}

/* The error of a first-order step goes as dt^2. */
static double adapted_step(const Attempt *attempt) {
  double factor = SAFETY / sqrt(attempt->excess);
  double dt = attempt->dt * CLAMP(factor, MOST_SHRINKING, MOST_GROWTH);
  if (attempt->report.advisable_step > 0)
    dt = fmin(dt, attempt->report.advisable_step);
  return attempt->report.stable_step > 0 ? fmin(dt, SAFETY * attempt->report.stable_step) : dt;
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
  ledger->controller.next_step = attempt->excess > 1 ? adapted_step(attempt) : attempt->dt / 2;
  if (limit > 0)
    ledger->controller.next_step = fmin(ledger->controller.next_step, SAFETY * limit);
  if (!adaptive)
    hs_warn(log, "split",
            "at t = %.6g a step was split into shorter ones, because %s; rejected_steps counts every such retry",
            state->time, cause->message);
  double scale = adaptive ? fmin(control_grid_time(state), settings->output.every) : settings->time.step;
  if (ledger->controller.next_step < fmax(SHORTEST_STEP * scale, TIME_RESOLUTION * state->time) ||
      (!adaptive && ++ledger->controller.splits > MOST_SPLITS))
    return hs_fail(error, HS_ERROR_FAILED, "%s, even with a step of %.3g", cause->message, attempt->dt);
  return TRUE;
}

static void plan_next_step(const HsStudy *study, Ledger *ledger, const Attempt *attempt) {
  ledger->controller.streak++;
  if (study_adapts_steps(study)) {
    double dt = adapted_step(attempt);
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
  double target = next_target(state->study, ledger), remaining = target - state->time;
  for (;;) {
    gboolean lands = ledger->controller.next_step >= (1 - STRETCH) * remaining;
    Attempt attempt = {.dt = lands ? remaining : fmin(ledger->controller.next_step, remaining / 2)};
    if (fabs(attempt.dt - time->step) < SAME_TIME * time->step)
      attempt.dt = time->step;
    g_autoptr(GError) cause = NULL;
    HsState *next = attempt_step(stepper, state, ledger, &attempt, clearance, &cause);
    ledger->newton_iterations += attempt.report.iterations;
    if (next) {
      next->time = lands ? target : state->time + attempt.dt;
      if (lands && !study_adapts_steps(state->study)) {
        ledger->controller.tick = (gint64)(next->time / time->step + STRETCH);
        ledger->controller.splits = 0;
      }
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
