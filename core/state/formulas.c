#include "state/formulas.h"

#include "study/formula.h"

/* A formula's course in time is looked at on this many nodes. */
enum { SAMPLED_NODES = 16 };

static void load_node(HsFormula *formula, const HsState *state, int node, double delay) {
  HsVec2 x = state->mesh->x[node];
  const double coordinates[] = {x.x, x.y, state->time + delay, NAN};
  for (guint i = 0; i < formula->names->len; i++) {
    int source = formula->sources[i];
    formula->values[i] = source >= 0 ? state->fields[source][node] : coordinates[FROM_X - source];
  }
}

static gboolean evaluate_at(HsFormula *formula, const HsState *state, int node, double delay, double *result,
                            GError **error) {
  load_node(formula, state, node, delay);
  return formula_value(formula, result, error);
}

/* A pulse between the ends of a step would go unseen. It is looked for at a few nodes. */
static gboolean scan_for_pulse(HsFormula *formula, const HsState *state, double dt, int n_nodes, GError **error) {
  int n_intervals = (int)(dt / formula->scan_interval);
  for (int node = 0; n_intervals > 1 && node < n_nodes; node += n_nodes / SAMPLED_NODES + 1) {
    double low = INFINITY, high = -INFINITY, first = 0, value = 0;
    for (int k = 0; k <= n_intervals; k++) {
      if (!evaluate_at(formula, state, node, dt * k / n_intervals, &value, error))
        return FALSE;
      first = k ? first : value;
      low = fmin(low, value);
      high = fmax(high, value);
    }
    if (fmax(high - fmax(first, value), fmin(first, value) - low) > 0.2 * fmax(fabs(low), fabs(high)))
      return hs_fail(error, HS_ERROR_STEP, "%s rises and falls within the step", formula->label);
  }
  return TRUE;
}

gboolean hs_formula_at_nodes(HsFormula *formula, const HsState *state, double dt, int n_nodes, double *results,
                             GError **error) {
  gboolean varies = dt > 0 && formula->scan_interval > 0;
  for (int node = 0; node < n_nodes; node++) {
    double later = 0;
    if (!evaluate_at(formula, state, node, 0, &results[node], error) ||
        (varies && !evaluate_at(formula, state, node, dt, &later, error)))
      return FALSE;
    results[node] = varies ? (results[node] + later) / 2 : results[node];
  }
  return !varies || scan_for_pulse(formula, state, dt, n_nodes, error);
}

gboolean hs_formula_slope_at_nodes(HsFormula *formula, const HsState *state, int field, int n_nodes, double *slopes,
                                   GError **error) {
  double scale = 0;
  for (int node = 0; node < n_nodes; node++)
    scale = fmax(scale, fabs(hs_state_field(state, field)[node]));
  double nudge = 1e-6 * scale;
  for (int node = 0; node < n_nodes; node++) {
    double here = 0;
    if (!evaluate_at(formula, state, node, 0, &here, error))
      return FALSE;
    for (guint i = 0; i < formula->names->len; i++)
      formula->values[i] += formula->sources[i] == field ? nudge : 0;
    double nudged = 0;
    double slope = formula_value(formula, &nudged, NULL) ? (nudged - here) / nudge : 0;
    slopes[node] = isfinite(slope) ? slope : 0;
  }
  return TRUE;
}

/* A high difference of a smooth function is tiny against its values, and that of a switch or a kink is not. */
static gboolean is_smooth_at(HsFormula *formula, const HsState *state, int node, double dt) {
  enum { INTERVALS = 8 };
  const double tiny = 1e-5;
  double values[INTERVALS + 1], size = 0;
  for (int k = 0; k <= INTERVALS; k++) {
    /* The formula's own coupling will report a value that is not finite, if it ever needs it. */
    if (!evaluate_at(formula, state, node, dt * k / INTERVALS, &values[k], NULL))
      return TRUE;
    size = fmax(size, fabs(values[k]));
  }
  for (int n = INTERVALS; n > 0; n--)
    for (int k = 0; k < n; k++)
      values[k] -= values[k + 1];
  return fabs(values[0]) <= tiny * size;
}

gboolean formulas_are_smooth(const HsState *state, double dt) {
  const HsMesh *mesh = &state->mesh->view;
  for (int c = 0; c < state->study->settings.couplings.length; c++) {
    const GPtrArray *formulas = instance_at(state->study->settings.couplings, c)->formulas;
    for (guint f = 0; formulas && f < formulas->len; f++) {
      HsFormula *formula = formulas->pdata[f];
      for (int k = 0; formula->scan_interval > 0 && k < SAMPLED_NODES; k++)
        if (!is_smooth_at(formula, state, k * mesh->rim.n_nodes / SAMPLED_NODES, dt) ||
            !is_smooth_at(formula, state, k * mesh->n_nodes / SAMPLED_NODES, dt))
          return FALSE;
    }
  }
  return TRUE;
}
