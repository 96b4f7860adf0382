#include "model/gap.h"

#include "config/bounds.h"
#include "model/formula.h"
#include "model/setup.h"
#include "rim/areas.h"

#include <heleshaw/coupling.h>

static void adopt_formula(Gap *gap, HsFormula *formula) {
  gap->formula = formula;
  gap->varies_in_place = formula_uses(formula, FROM_X) || formula_uses(formula, FROM_Y);
  gap->varies_in_time = formula_uses(formula, FROM_TIME);
}

gboolean gap_set_up(HsSetup *setup, GError **error) {
  HsFormula *formula = hs_setup_formula(setup, "gap", PLACE_VARIABLES, error);
  if (!formula)
    return FALSE;
  if (formula_uses(formula, FROM_GAP))
    return hs_setup_fail(setup, "gap", error, "%s cannot use gap, which it defines", formula->label);
  adopt_formula(&setup->model->gap, formula);
  return !(formula->jumps_with[VARIABLE_X] || formula->jumps_with[VARIABLE_Y]) ||
         hs_setup_fail(setup, "gap", error,
                       "the gap must not jump from place to place, since Darcy's law does not hold at a step; write a "
                       "step as a front of finite width with tanh, and a kink with abs, min or max");
}

gboolean hs_setup_multiply_gap(HsSetup *setup, const char *key, GError **error) {
  HsFormula *factor = hs_setup_formula(setup, key, "t", error);
  double initial = 0;
  g_autoptr(GError) cause = NULL;
  if (!factor)
    return FALSE;
  if (!hs_formula_evaluate(factor, &(double){0}, &initial, &cause))
    return hs_setup_fail(setup, key, error, "%s", cause->message);
  if (initial <= 0)
    return hs_setup_fail(setup, key, error, "%s is %g at t = 0, and must be positive", factor->label, initial);
  const HsFormula *before = setup->model->gap.formula;
  Expression *product =
      expression_multiply(1 / initial, before ? before->expression : NULL, factor->expression, (int[]){VARIABLE_T});
  g_autofree char *label = before ? g_strdup_printf("%s times %s", before->label, factor->label) : NULL;
  adopt_formula(&setup->model->gap, formula_of_place(setup, product, before ? label : factor->label,
                                                     factor->may_switch || (before && before->may_switch)));
  return TRUE;
}

static double evaluate(const Calculator *calculator, HsVec2 x, double time) {
  return calculator->expression ? expression_value(calculator, (double[]){x.x, x.y, time}) : 1;
}

static Calculator calculator_for(const Model *model) {
  return calculator_new(model->gap.formula ? model->gap.formula->expression : NULL);
}

double gap_at(const Model *model, HsVec2 x, double time) {
  g_auto(Calculator) calculator = calculator_for(model);
  return evaluate(&calculator, x, time);
}

gboolean gap_at_points(const Model *model, int n_points, const HsVec2 *x, double time, double *gaps, GError **error) {
  const Gap *gap = &model->gap;
  g_auto(Calculator) calculator = calculator_for(model);
  for (int i = 0; i < n_points; i++) {
    gaps[i] = i == 0 || gap->varies_in_place ? evaluate(&calculator, x[i], time) : gaps[0];
    if (gaps[i] > 0 && isfinite(gaps[i]))
      continue;
    g_autofree char *place = gap->varies_in_place ? g_strdup_printf("(%.6g, %.6g) and ", x[i].x, x[i].y) : g_strdup("");
    return hs_fail(error, HS_ERROR_STEP, "%s is %g at %st = %g, and must be positive", gap->formula->label, gaps[i],
                   place, time);
  }
  return TRUE;
}

/* ---- The gap at one instant ---- */

typedef struct {
  GapProfile profile; /* first, so that its address is that of the whole */
  Calculator calculator;
  double time;
} TimedProfile;

static double profile_at(const GapProfile *profile, HsVec2 x) {
  const TimedProfile *self = (const TimedProfile *)profile;
  double value = evaluate(&self->calculator, x, self->time);
  return isfinite(value) ? value : 0;
}

static Bounds bounds_on(const Calculator *calculator, Box box, Interval times) {
  gboolean *may_switch = g_newa(gboolean, calculator->expression->n_switches + 1);
  return expression_bounds(calculator, (Interval[]){{box.low.x, box.high.x}, {box.low.y, box.high.y}, times},
                           may_switch);
}

/* A rule of 15 points cannot overlook a feature of this steepness (see config/bounds.h). */
static const double NOTICED_STEEPNESS = 8;
/* A variation below this fraction of the typical gap is only rounding. */
static const double NEGLIGIBLE_VARIATION = 1e-14;

static gboolean profile_is_gentle(const GapProfile *profile, Box box) {
  const TimedProfile *self = (const TimedProfile *)profile;
  Bounds bounds = bounds_on(&self->calculator, box, (Interval){self->time, self->time});
  return bounds.steepness <= NOTICED_STEEPNESS ||
         bounds.range.high - bounds.range.low <= NEGLIGIBLE_VARIATION * profile->typical;
}

GapProfile *gap_profile_new(const Model *model, double time) {
  if (!model->gap.varies_in_place)
    return NULL;
  TimedProfile self = {.profile = {.at = profile_at, .is_gentle = profile_is_gentle, .typical = model->gap.typical},
                       .calculator = calculator_for(model),
                       .time = time};
  return g_memdup2(&self, sizeof self);
}

void gap_profile_free(GapProfile *profile) {
  calculator_clear(&((TimedProfile *)profile)->calculator);
  g_free(profile);
}

static double *volumes_of(const Model *model, const HsRim *rim, double time, gboolean of_air) {
  g_autoptr(GapProfile) profile = gap_profile_new(model, time);
  double *volumes = (of_air ? air_volumes : rim_loop_volumes)(rim, profile);
  double uniform = profile ? 1 : gap_at(model, rim->x[0], time);
  for (int k = 0; k < (of_air ? rim->n_air : rim->n_loops); k++)
    volumes[k] *= uniform;
  return volumes;
}

double *gap_loop_volumes(const Model *model, const HsRim *rim, double time) {
  return volumes_of(model, rim, time, FALSE);
}

double *gap_air_volumes(const Model *model, const HsRim *rim, double time) {
  return volumes_of(model, rim, time, TRUE);
}

/* The gap is bounded on this many lines along the axis, at as many times. */
enum { SAMPLED_LINES = 37 };
/* Those lines reach this many times the size of the box in both directions. */
static const double LINE_OVER_BOX = 1e6;

gboolean gap_varies_along(const Model *model, HsVec2 axis, Box box, double duration) {
  g_auto(Calculator) calculator = calculator_for(model);
  HsVec2 reach = hs_scale(LINE_OVER_BOX * box_size(box), axis);
  for (int k = 0; model->gap.varies_in_place && k < SAMPLED_LINES * SAMPLED_LINES; k++) {
    div_t sample = div(k, SAMPLED_LINES);
    HsVec2 x = hs_between(box.low, box.high, (sample.rem + 0.5) / SAMPLED_LINES);
    double time = duration * sample.quot / (SAMPLED_LINES - 1);
    Bounds bounds = bounds_on(&calculator, box_around(2, (HsVec2[]){hs_sub(x, reach), hs_add(x, reach)}, 0),
                              (Interval){time, time});
    if (bounds.range.high != bounds.range.low)
      return TRUE;
  }
  return FALSE;
}
