#include "model/gap.h"

#include "model/formula.h"
#include "model/setup.h"

#include <heleshaw/coupling.h>

static gboolean factor_at(HsFormula *formula, double time, double *value, GError **error) {
  return hs_formula_evaluate(formula, &time, value, error) &&
         (*value > 0 ||
          hs_fail(error, HS_ERROR_STEP, "%s is %g at t = %g, and must be positive", formula->label, *value, time));
}

gboolean hs_setup_multiply_gap(HsSetup *setup, const char *key, GError **error) {
  GapFactor factor = {.formula = hs_setup_formula(setup, key, "t", error)};
  g_autoptr(GError) cause = NULL;
  if (!factor.formula)
    return FALSE;
  if (!factor_at(factor.formula, 0, &factor.initial, &cause))
    return hs_setup_fail(setup, key, error, "%s", cause->message);
  g_array_append_val(setup->model->gap_factors, factor);
  return TRUE;
}

gboolean gap_at(const Model *model, double time, double *gap, GError **error) {
  *gap = 1;
  for (guint k = 0; k < model->gap_factors->len; k++) {
    GapFactor factor = g_array_index(model->gap_factors, GapFactor, k);
    double value = 0;
    if (!factor_at(factor.formula, time, &value, error))
      return FALSE;
    *gap *= value / factor.initial;
  }
  return TRUE;
}
