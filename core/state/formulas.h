/* Formulas, evaluated at the nodes of a state. Most of this is public, in formula.h. */
#pragma once

#include "model/model.h"

/* An HS_ERROR_STEP if the formula rises and falls within a step of length dt, where its ends would not show it. */
gboolean formula_scan_for_pulse(HsFormula *formula, const HsState *state, double dt, int n_nodes, GError **error);

/* hs_formula_slope_at_nodes(), given the formula's values at the state's time if they are known, and else NULL. */
gboolean formula_slopes(HsFormula *formula, const HsState *state, int field, int n_nodes, const double *values,
                        double *slopes, GError **error);

/* Whether a coupling can switch at some value of the state, in a formula or in C. */
gboolean couplings_may_switch(const Model *model);

/* Whether every formula of the couplings and the ports is a smooth function of time over a step of length dt. */
gboolean formulas_are_smooth(const HsState *state, double dt);
