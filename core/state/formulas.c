#include "state/formulas.h"

#include "config/configuration.h"
#include "model/formula.h"
#include "state/state.h"
#include "state/variables.h"

#include <heleshaw/coupling.h>
#include <string.h>

/* A formula's dependence on time is sampled at this many nodes. */
enum { SAMPLED_NODES = 16 };

double *formula_variables_at_nodes(HsFormula *formula, const HsState *state, double delay, int n_nodes) {
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  gsize n = formula->names->len;
  double *values = g_new(double, n *n_nodes + 1);
  for (int node = 0; node < n_nodes; node++) {
    evaluator_load(&evaluator, node, delay);
    memcpy(values + n * node, evaluator.variables, n * sizeof(double));
  }
  return values;
}

static gboolean evaluate_at(const Evaluator *evaluator, int node, double delay, double *result, GError **error) {
  if (!evaluator_applies_at(evaluator, node)) {
    *result = 0;
    return TRUE;
  }
  evaluator_load(evaluator, node, delay);
  return formula_value(evaluator->formula, &evaluator->calculator, evaluator->variables, result, error);
}

/* A formula has a pulse if it leaves the range of its two end values by this fraction of its largest magnitude. */
static const double PULSE_HEIGHT = 0.2;

gboolean formula_scan_for_pulse(HsFormula *formula, const HsState *state, double dt, int n_nodes, GError **error) {
  if (formula->scan_interval == 0)
    return TRUE;
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  int n_intervals = (int)(dt / formula->scan_interval);
  for (int node = 0; n_intervals > 1 && node < n_nodes; node += n_nodes / SAMPLED_NODES + 1) {
    double low = INFINITY, high = -INFINITY, first = 0, value = 0;
    for (int k = 0; k <= n_intervals; k++) {
      if (!evaluate_at(&evaluator, node, dt * k / n_intervals, &value, error))
        return FALSE;
      first = k ? first : value;
      low = fmin(low, value);
      high = fmax(high, value);
    }
    if (fmax(high - fmax(first, value), fmin(first, value) - low) > PULSE_HEIGHT * fmax(fabs(low), fabs(high)))
      return hs_fail(error, HS_ERROR_STEP, "%s rises and falls within the step", formula->label);
  }
  return TRUE;
}

gboolean hs_formula_at_nodes(HsFormula *formula, const HsState *state, double dt, int n_nodes, double *results,
                             GError **error) {
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  gboolean varies = dt > 0 && formula->scan_interval > 0;
  for (int node = 0; node < n_nodes; node++) {
    double later = 0;
    if (!evaluate_at(&evaluator, node, 0, &results[node], error) ||
        (varies && !evaluate_at(&evaluator, node, dt, &later, error)))
      return FALSE;
    results[node] = varies ? (results[node] + later) / 2 : results[node];
  }
  return formula_scan_for_pulse(formula, state, dt, n_nodes, error);
}

/* Lobatto's five-point rule makes an area follow a smooth flux almost exactly. It includes both ends of the step, so
 * that step control notices a switch. */
gboolean hs_formula_mean_over_step(HsFormula *formula, const HsState *state, double dt, double *mean, GError **error) {
  const double abscissae[] = {-1, -sqrt(3.0 / 7), 0, sqrt(3.0 / 7), 1}, weights[] = {9, 49, 64, 49, 9};
  if (isfinite(*mean = hs_formula_constant(formula)))
    return TRUE;
  *mean = 0;
  for (gsize k = 0; k < G_N_ELEMENTS(abscissae); k++) {
    double time = state->time + dt * (1 + abscissae[k]) / 2, value = 0;
    if (!hs_formula_evaluate(formula, &time, &value, error))
      return FALSE;
    *mean += weights[k] * value / 180;
  }
  return formula_scan_for_pulse(formula, state, dt, 1, error);
}

/* The increment of a forward difference, over the field's largest magnitude. */
static const double RELATIVE_INCREMENT = 1e-6;

gboolean formula_slopes(HsFormula *formula, const HsState *state, int field, int n_nodes, const double *values,
                        double *slopes, GError **error) {
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  double scale = 0;
  for (int node = 0; node < n_nodes; node++)
    scale = MAX(scale, fabs(state->fields[field][node]));
  double increment = RELATIVE_INCREMENT * (scale > 0 ? scale : 1);
  for (int node = 0; node < n_nodes; node++) {
    double here = values ? values[node] : 0, perturbed = 0;
    slopes[node] = 0;
    if (!evaluator_applies_at(&evaluator, node))
      continue;
    evaluator_load(&evaluator, node, 0);
    if (!values && !formula_value(formula, &evaluator.calculator, evaluator.variables, &here, error))
      return FALSE;
    for (int k = 0; k < formula->n_used; k++)
      evaluator.variables[formula->used[k]] += formula->sources[formula->used[k]] == field ? increment : 0;
    double slope = formula_value(formula, &evaluator.calculator, evaluator.variables, &perturbed, NULL)
                       ? (perturbed - here) / increment
                       : 0;
    slopes[node] = isfinite(slope) ? slope : 0;
  }
  return TRUE;
}

gboolean hs_formula_slope_at_nodes(HsFormula *formula, const HsState *state, int field, int n_nodes, double *slopes,
                                   GError **error) {
  return formula_slopes(formula, state, field, n_nodes, NULL, slopes, error);
}

/* A formula counts as smooth if its finite difference of high order is below this fraction of its values. */
static const double SMOOTH_DIFFERENCE = 1e-5;

/* A finite difference of high order in time is tiny for a smooth function, and is not for one with a switch or a
 * kink. */
static gboolean is_smooth_at(const Evaluator *evaluator, int node, double dt) {
  enum { INTERVALS = 8 };
  double values[INTERVALS + 1], size = 0;
  for (int k = 0; k <= INTERVALS; k++) {
    /* The formula's own coupling will report a value that is not finite, if it ever needs it. */
    if (!evaluate_at(evaluator, node, dt * k / INTERVALS, &values[k], NULL))
      return TRUE;
    size = fmax(size, fabs(values[k]));
  }
  for (int n = INTERVALS; n > 0; n--)
    for (int k = 0; k < n; k++)
      values[k] -= values[k + 1];
  return fabs(values[0]) <= SMOOTH_DIFFERENCE * size;
}

static gboolean is_smooth(HsFormula *formula, const HsState *state, double dt) {
  if (formula->scan_interval == 0)
    return TRUE;
  const HsMesh *mesh = &state->mesh->view;
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  for (int k = 0; k < SAMPLED_NODES; k++)
    if (!is_smooth_at(&evaluator, k * mesh->rim.n_nodes / SAMPLED_NODES, dt) ||
        (!formula->on_rim && !is_smooth_at(&evaluator, k * mesh->n_nodes / SAMPLED_NODES, dt)))
      return FALSE;
  return TRUE;
}

static gboolean all_are_smooth(const Instance *owner, const HsState *state, double dt) {
  for (guint f = 0; owner->formulas && f < owner->formulas->len; f++) {
    if (!is_smooth(owner->formulas->pdata[f], state, dt))
      return FALSE;
  }
  return TRUE;
}

static gboolean ports_are_smooth(const HsState *state, double dt) {
  for (guint port = 0; port < state->model->ports->len; port++)
    if (!is_smooth(g_array_index(state->model->ports, PortLaw, port).formula, state, dt))
      return FALSE;
  return TRUE;
}

gboolean formulas_are_smooth(const HsState *state, double dt) {
  for (int c = 0; c < state->model->couplings.length; c++)
    if (!all_are_smooth(instance_at(state->model->couplings, c), state, dt))
      return FALSE;
  return ports_are_smooth(state, dt) && (!state->model->gap.formula || is_smooth(state->model->gap.formula, state, dt));
}

gboolean couplings_may_switch(const Model *model) {
  for (int c = 0; c < model->couplings.length; c++) {
    const Instance *coupling = instance_at(model->couplings, c);
    if (!((const HsCouplingOps *)coupling->plugin->operations)->smooth)
      return TRUE;
    for (guint f = 0; coupling->formulas && f < coupling->formulas->len; f++)
      if (((const HsFormula *)coupling->formulas->pdata[f])->may_switch)
        return TRUE;
  }
  return FALSE;
}
