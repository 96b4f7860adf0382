#include "loop/control.h"

#include "loop/doubling.h"

/* A step within this fraction of its target stretches to reach it. */
static const double STRETCH = 1e-3;
/* The limit of rejections within one fixed step. */
enum { MOST_SPLITS = 1000 };

double control_grid_time(const HsState *state) {
  const HsRim *rim = state_rim(state);
  const PhysicsSection *physics = &state->study->settings.physics;
  double shortest = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    shortest = fmin(shortest, hs_rim_spacing(rim, i));
  return pow(shortest, 3) / (physics->mobility * physics->surface_tension);
}

double control_first_step(const HsState *state) {
  const Settings *settings = &state->study->settings;
  return !isnan(settings->time.step) ? settings->time.step
                                     : fmin(control_grid_time(state) / 20, settings->output.every / 1000);
}

/* The next time that a step must land on: a frame's, or a multiple of the fixed step, or the end. */
static double next_target(const HsStudy *study, const Ledger *ledger) {
  const Settings *settings = &study->settings;
  gboolean adaptive = study_is_adaptive(study);
  double interval = adaptive ? settings->output.every : settings->time.step;
  double target = interval * (double)(adaptive ? ledger->next_frame : ledger->tick + 1);
  return target > settings->time.end - (adaptive ? 1e-9 : STRETCH / 2) * interval ? settings->time.end : target;
}

typedef struct {
  double dt;
  double excess; /* the error over what is allowed; 0 if it was not measured */
  Effort effort;
} Attempt;

static HsState *attempt_step(Stepper *stepper, const HsState *state, Ledger *ledger, Attempt *attempt,
                             Clearance *clearance, GError **error) {
  const TimeSection *time = &state->study->settings.time;
  gboolean adaptive = study_is_adaptive(state->study), doubled = adaptive || time->order == 2;
  g_autoptr(HsState) whole = stepper_advance(stepper, WHOLE_STEPS, state, attempt->dt, &attempt->effort, error);
  g_autoptr(HsState) half =
      whole && doubled ? stepper_advance(stepper, HALF_STEPS, state, attempt->dt / 2, &attempt->effort, error) : NULL;
  g_autoptr(HsState) next =
      half ? stepper_advance(stepper, HALF_STEPS, half, attempt->dt / 2, &attempt->effort, error) : NULL;
  /* An end that the half-way state meets lies ahead of the accepted one, which must get there first. */
  if (half && g_error_matches(*error, HS_ERROR, HS_ERROR_STOPPED))
    (*error)->code = HS_ERROR_STEP;
  if (!doubled)
    next = g_steal_pointer(&whole);
  if (!next)
    return NULL;

  double since = seconds_now();
  if (adaptive)
    attempt->excess = doubling_error((Doubled){state, whole, half, next}, ledger);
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
  double factor = 0.9 / sqrt(attempt->excess);
  double dt = attempt->dt * CLAMP(factor, 0.1, 3);
  if (attempt->effort.advisable_step > 0)
    dt = fmin(dt, attempt->effort.advisable_step);
  return attempt->effort.stable_step > 0 ? fmin(dt, 0.9 * attempt->effort.stable_step) : dt;
}

/* Sets a shorter step, or fails with `cause` if none would help. */
static gboolean shorten(const HsState *state, Ledger *ledger, HsLog *log, const Attempt *attempt, const GError *cause,
                        GError **error) {
  const Settings *settings = &state->study->settings;
  gboolean adaptive = study_is_adaptive(state->study);
  double limit = attempt->effort.stable_step;
  if (!adaptive && limit > 0 && attempt->dt > limit)
    return hs_fail(error, HS_ERROR_FAILED,
                   "time.step %g is unstable for the scheme '%s'; a stable step is %.2g, half the limit on this mesh",
                   settings->time.step, settings->scheme->plugin->name, limit / 2);
  ledger->rejected_steps++;
  ledger->streak = 0;
  ledger->next_step = attempt->excess > 1 ? adapted_step(attempt) : attempt->dt / 2;
  if (limit > 0)
    ledger->next_step = fmin(ledger->next_step, 0.9 * limit);
  if (!adaptive)
    hs_warn(log, "split",
            "at t = %.6g a step was split into shorter ones, because %s; rejected_steps counts every such retry",
            state->time, cause->message);
  double scale = adaptive ? fmin(control_grid_time(state), settings->output.every) : settings->time.step;
  if (ledger->next_step < fmax(1e-9 * scale, 1e-13 * state->time) || (!adaptive && ++ledger->splits > MOST_SPLITS))
    return hs_fail(error, HS_ERROR_FAILED, "%s, even with a step of %.3g", cause->message, attempt->dt);
  return TRUE;
}

static void plan_next_step(const HsStudy *study, Ledger *ledger, const Attempt *attempt) {
  ledger->streak++;
  if (study_is_adaptive(study)) {
    double dt = adapted_step(attempt);
    /* A step that was cut to land on a frame says little against the longer one that was planned. */
    if (attempt->dt < ledger->next_step && dt > 2 * attempt->dt)
      dt = fmax(dt, ledger->next_step);
    ledger->next_step = ledger->streak == 1 && ledger->steps > 0 ? fmin(dt, ledger->next_step) : dt;
  } else if (ledger->streak % 4 == 0)
    ledger->next_step = fmin(2 * ledger->next_step, study->settings.time.step);
}

/* Nothing else watches the error of a fixed step. A rough start may change fast for a while. */
static void watch_fields(const HsState *start, const HsState *next, const Ledger *ledger, HsLog *log) {
  for (int f = FIRST_DECLARED_FIELD; ledger->steps > 10 && f < hs_state_n_fields(next); f++) {
    double change = 0, peak = g_array_index(ledger->field_peaks, double, f);
    for (int i = 0; i < next->mesh->view.n_nodes; i++)
      change = fmax(change, fabs(next->fields[f][i] - start->fields[f][i]));
    if (peak > 0 && change > peak / 4)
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
  if (!study_is_adaptive(start->study))
    watch_fields(start, next, ledger, log);
  ledger->steps++;
  ledger->last_step = attempt->dt;
  ledger->last_iterations = attempt->effort.iterations;
  ledger->unconverged_steps += attempt->effort.unconverged;
  if (attempt->effort.unconverged)
    hs_warn(log, "unconverged",
            "at t = %.6g a step was accepted although Newton's method had not converged; "
            "unconverged_steps counts them all",
            start->time);
  double advisable = attempt->effort.advisable_step;
  if (!study_is_adaptive(start->study) && advisable > 0 && attempt->dt > advisable)
    hs_warn(log, "advisable",
            "at t = %.6g the step is longer than %.2g, past which ripples can grow in the scheme '%s'", start->time,
            advisable, start->study->settings.scheme->plugin->name);
}

HsState *control_step(Stepper *stepper, const HsState *state, Ledger *ledger, HsLog *log, Clearance *clearance,
                      GError **error) {
  const TimeSection *time = &state->study->settings.time;
  ledger->next_step = fmin(ledger->next_step, time->max_step);
  double target = next_target(state->study, ledger), remaining = target - state->time;
  for (;;) {
    gboolean lands = ledger->next_step >= (1 - STRETCH) * remaining;
    Attempt attempt = {.dt = lands ? remaining : fmin(ledger->next_step, remaining / 2)};
    if (fabs(attempt.dt - time->step) < 1e-9 * time->step)
      attempt.dt = time->step;
    g_autoptr(GError) cause = NULL;
    HsState *next = attempt_step(stepper, state, ledger, &attempt, clearance, &cause);
    ledger->newton_iterations += attempt.effort.iterations;
    if (next) {
      next->time = lands ? target : state->time + attempt.dt;
      if (lands && !study_is_adaptive(state->study)) {
        ledger->tick = (gint64)(next->time / time->step + STRETCH);
        ledger->splits = 0;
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
