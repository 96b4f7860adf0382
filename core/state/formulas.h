/* The evaluation of formulas at the nodes of a state. The public functions of this module are in heleshaw/formula.h. */
#pragma once

#include "model/model.h"

/* The values of a formula's variables at the first `n_nodes` nodes, node by node, at `delay` after the state's time.
 * The caller frees the array. */
double *formula_variables_at_nodes(HsFormula *formula, const HsState *state, double delay, int n_nodes);

/* Fails with HS_ERROR_STEP if the formula has a pulse within a step of length dt: a rise and fall that its values at
 * the two ends of the step do not show. */
gboolean formula_scan_for_pulse(HsFormula *formula, const HsState *state, double dt, int n_nodes, GError **error);

/* Works as hs_formula_slope_at_nodes() does. `values` has the formula's values at the state's time, or is NULL if they
 * have yet to be computed. */
gboolean formula_slopes(HsFormula *formula, const HsState *state, int field, int n_nodes, const double *values,
                        double *slopes, GError **error);

/* Whether any coupling may be a nonsmooth function of the state, through a switch or a kink in a formula or in its C
 * code. */
gboolean couplings_may_switch(const Model *model);

/* Whether every formula of the couplings, the ports and the gap is a smooth function of time over a step of length dt.
 */
gboolean formulas_are_smooth(const HsState *state, double dt);
