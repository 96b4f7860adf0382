#include "stepping/attempt.h"

#include "rim/shape.h"
#include "species/positivity.h"
#include "state/formulas.h"
#include "state/state.h"
#include "stepping/tunnelling.h"

/* A higher order is worth trying if the error predicted for the highest is under this many times what is allowed. */
static const double PROMISING_ERROR_RATIO = 2;

/* If the order is chosen step by step and the planned one has not met the tolerance, a further result may. It is added
 * if the error, falling by the same factor at each order as it last did, would come near the tolerance by the highest
 * order. */
static gboolean wants_another_result(const Attempt *attempt) {
  int n = attempt->n_results;
  double ratio = attempt->errors[n].ratio;
  if (!time_chooses_order(attempt->method->time) || attempt->nonsmooth || ratio <= 1 || n == HIGHEST_ORDER)
    return FALSE;
  return n == 2 || ratio * pow(ratio / attempt->errors[n - 1].ratio, HIGHEST_ORDER - n) < PROMISING_ERROR_RATIO;
}

/* An error at order 3 is suspicious if it is below this fraction of what a smooth solution would give. */
static const double SUSPICIOUS_FALL = 0.02;

/* Whether the error estimate falls suspiciously fast from order 2 to order 3. A switch in the forcing early in the step
 * makes the results exactly linear in the substep's length, which looks like perfect convergence. For a smooth
 * solution, a relative error e at order 2 falls to no less than about e^(3/2) at order 3. The exception is a solution
 * that is quadratic in time, such as the concentration of C early in a chain of reactions A -> B -> C. */
static gboolean falls_too_fast(const Attempt *attempt, double tolerance) {
  double before = attempt->errors[2].ratio;
  return attempt->n_results == 3 && before > 1 &&
         attempt->errors[3].ratio < SUSPICIOUS_FALL * before * sqrt(before * tolerance);
}

static gboolean check_error(const Attempt *attempt, const HsState *state, GError **error) {
  StepError last = attempt->errors[attempt->n_results];
  if (last.ratio <= 1)
    return TRUE;
  g_autofree char *what =
      last.field < 0 ? g_strdup("the rim") : g_strdup_printf("'%s'", hs_state_field_name(state, last.field));
  return hs_fail(error, HS_ERROR_STEP, "the step's error is above time.tolerance, in %s near (%.6g, %.6g)", what,
                 last.place.x, last.place.y);
}

/* A neck is poorly resolved once the node spacing is this many times its width. */
static const double THIN_NECK_SPACING = 2;
/* A poorly resolved neck thins too suddenly if, in one step, its ratio of width to spacing falls below this fraction of
 * its earlier value. */
static const double SUDDEN_THINNING = 0.75;

/* A neck can thin so suddenly that an adaptive mesh has no chance to follow it. The step is then repeated shorter. */
static gboolean outruns_the_mesh(const Method *method, const HsState *state, Narrowing neck) {
  if (!time_adapts_steps(method->time) || !method->mesh_adapts || neck.width > neck.spacing / THIN_NECK_SPACING)
    return FALSE;
  Narrowing earlier = rim_clearance(state_rim(state), neck.spacing).least_resolved;
  return neck.width / neck.spacing < SUDDEN_THINNING * earlier.width / earlier.spacing;
}

/* A bend sharpens too suddenly if one step leaves it unresolved, and multiplies its turn at a node by this. */
static const double SUDDEN_SHARPENING = 1.3;

/* The same holds for a bend, as where a corner forms. */
static gboolean sharpens_suddenly(const Method *method, const HsState *state, const HsState *next) {
  if (!time_adapts_steps(method->time) || !method->mesh_adapts)
    return FALSE;
  double turn = rim_sharpest_turn(state_rim(next));
  return turn > SHARPEST_RESOLVED_TURN && turn > SUDDEN_SHARPENING * rim_sharpest_turn(state_rim(state));
}

/* A step overshoots an event if it takes a narrowing from above its threshold to below this fraction of it. */
static const double OVERSHOOT = 0.7;
/* The fraction for an air gap that will be bridged, and for a contact point that approaches a corner. */
static const double OVERSHOOT_IN_MERGE = 0.3;
/* The fraction for a neck that will be cut. It is near 1, since the time of a split is the most sensitive to width. */
static const double OVERSHOOT_IN_SPLIT = 0.95;
/* A step shorter than this fraction of the present time places an event closely enough, and may overshoot. */
static const double EVENT_TIME_RESOLUTION = 1e-4;

/* Fills `clearance` for the new rim, and rejects a step in which the rim crosses or tunnels through itself or a
 * wall. An adaptive step is also rejected if it outruns the mesh, or if it overshoots an event and so would time it
 * poorly. */
static gboolean check_clearance(const Method *method, const HsState *state, const HsState *next, Clearance *clearance,
                                GError **error) {
  const TopologyRules *topology = &state->model->topology;
  Thresholds thresholds = thresholds_for(&state->model->topology, state_rim(next));
  *clearance = rim_clearance_for(state_rim(next), thresholds);
  if (clearance->crosses)
    return hs_fail(error, HS_ERROR_STEP, "the rim crosses %s at (%.6g, %.6g)",
                   clearance->crosses_wall ? "a wall" : "itself", clearance->crossing.x, clearance->crossing.y);
  if (next->time - state->time < EVENT_TIME_RESOLUTION * next->time)
    return TRUE;
  if (!tunnelling_check(state_rim(state), state_rim(next), error))
    return FALSE;
  if (outruns_the_mesh(method, state, clearance->least_resolved))
    return hs_fail(error, HS_ERROR_STEP, "the neck at (%.6g, %.6g) thins faster than the mesh can follow",
                   clearance->least_resolved.place.x, clearance->least_resolved.place.y);
  if (sharpens_suddenly(method, state, next)) {
    HsVec2 x = next->mesh->x[rim_sharpest_node(state_rim(next))];
    return hs_fail(error, HS_ERROR_STEP, "the rim at (%.6g, %.6g) sharpens faster than the mesh can follow", x.x, x.y);
  }
  const double fractions[] = {[AIR_GAP] = topology->contact ? OVERSHOOT_IN_MERGE : OVERSHOOT,
                              [NECK] = topology->pinch_off ? OVERSHOOT_IN_SPLIT : OVERSHOOT,
                              [WALL_FILM] = OVERSHOOT,
                              [WET_WALL] = OVERSHOOT,
                              [DRY_WALL] = OVERSHOOT_IN_MERGE};
  for (NarrowingKind kind = 0; time_adapts_steps(method->time) && kind < N_NARROWING_KINDS; kind++) {
    Narrowing narrowest = clearance->narrowest[kind];
    double limit = thresholds.limits[kind].width;
    if (narrowest.width >= fractions[kind] * limit)
      continue;
    Clearance before = rim_clearance_for(state_rim(state), thresholds);
    if (before.narrowest[kind].width >= limit)
      return hs_fail(error, HS_ERROR_STEP, "the rim closes within the step at (%.6g, %.6g)", narrowest.place.x,
                     narrowest.place.y);
  }
  return TRUE;
}

/* Estimates the error at each order that the tableau has newly reached. If the order is chosen step by step, only the
 * results up to the last that meets the tolerance are kept. */
static void estimate_errors(Attempt *attempt, const ErrorScales *scales) {
  const TimeSection *time = attempt->method->time;
  Tableau *tableau = &attempt->tableau;
  int last_good = 0;
  while (attempt->n_results < tableau->n_results) {
    Tableau part = *tableau;
    if ((part.n_results = ++attempt->n_results) == 1 || !time_adapts_steps(time))
      continue;
    attempt->errors[part.n_results] = estimate_error(&part, attempt->method, scales, attempt->rates);
    last_good = attempt->errors[part.n_results].ratio <= 1 ? part.n_results : last_good;
    if (falls_too_fast(attempt, time->tolerance) && couplings_may_switch(tableau->start->model)) {
      attempt->nonsmooth = TRUE;
      tableau_truncate(tableau, attempt->n_results = 2);
      return;
    }
  }
  if (last_good && time_chooses_order(time))
    tableau_truncate(tableau, attempt->n_results = last_good);
}

HsState *attempt_step(Attempt *attempt, Stepper *stepper, const HsState *state, const ErrorScales *scales,
                      GError **error) {
  const TimeSection *time = attempt->method->time;
  Timers *timers = &stepper_costs(stepper)->timers;
  Tableau *tableau = &attempt->tableau;
  tableau->start = state;
  /* Orders above 2 assume that the forcing is smooth in time. Where it is not, the step must pass at order 2. */
  attempt->nonsmooth = time_adapts_steps(time) && !formulas_are_smooth(state, attempt->dt);
  TableauRequest request = {.dt = attempt->dt,
                            .n_results = attempt->nonsmooth ? 2 : MAX(attempt->order, time_adapts_steps(time) ? 2 : 1),
                            .shadow = &attempt->shadow,
                            .n_shadow_results = attempt->shadow_order};
  do {
    if (!tableau_fill(tableau, stepper, attempt->team, request, &attempt->report, error))
      return NULL;
    double since = seconds_now();
    estimate_errors(attempt, scales);
    timers_add(timers, PHASE_STEP_CONTROL, &since);
    request.n_results++;
  } while (wants_another_result(attempt));
  double since = seconds_now();
  attempt->complete = TRUE;
  if (!check_error(attempt, state, error))
    return NULL;
  g_autoptr(HsState) next =
      attempt->order == 1 ? state_copy(tableau->results[tableau->n_results - 1]) : tableau_extrapolate(tableau, error);
  gboolean good = next && check_clearance(attempt->method, state, next, &attempt->clearance, error);
  if (good)
    species_keep_positive(state, next);
  timers_add(timers, PHASE_STEP_CONTROL, &since);
  return good ? g_steal_pointer(&next) : NULL;
}
