#include "flow/mobility.h"

#include "flow/laws.h"
#include "quadrature/subdivision.h"
#include "state/state.h"

static void clear_integrand(gpointer integrand) { integrand_clear(integrand); }

static double cube(double x) { return x * x * x; }

Mobility mobility_new(const HsStep *step) {
  const GPtrArray *formulas = step->forcing->mobility_formulas;
  const HsState *state = step->forcing->laws->guess;
  int n = step->mesh->n_nodes;
  Mobility mobility = {.step = step,
                       .integrands = g_array_new(FALSE, FALSE, sizeof(Integrand)),
                       .rest = g_memdup2(step->forcing->mobility, n * sizeof(double))};
  g_array_set_clear_func(mobility.integrands, clear_integrand);
  for (guint k = 0; k < formulas->len; k++) {
    /* These values were found without error when the formula joined the forcing. */
    g_autofree double *factors = g_new(double, n);
    hs_formula_at_nodes(formulas->pdata[k], state, step->dt, n, factors, NULL);
    for (int i = 0; i < n; i++)
      mobility.rest[i] /= factors[i];
    Integrand integrand = integrand_new(formulas->pdata[k], state, IN_BULK, step->dt / 2);
    g_array_append_val(mobility.integrands, integrand);
  }
  mobility.gap = gap_profile_new(state->model, step->time + step->dt);
  mobility.gap_cubes = mobility.gap ? g_new(double, n) : NULL;
  for (int i = 0; mobility.gap && i < n; i++)
    mobility.gap_cubes[i] = cube(mobility.gap->typical * step->forcing->gap[i]);
  mobility.is_uniform = TRUE;
  for (int i = 1; i < n && mobility.is_uniform; i++)
    mobility.is_uniform = mobility.rest[i] == mobility.rest[0];
  return mobility;
}

void mobility_clear(Mobility *mobility) {
  g_array_unref(mobility->integrands);
  g_free(mobility->rest);
  g_clear_pointer(&mobility->gap, gap_profile_free);
  g_free(mobility->gap_cubes);
}

/* Replaces the interpolant of the factor b^3 by its true values. The mesh resolves the gap, so the cell's own rule can
 * integrate those. */
static void take_true_gap(const Mobility *mobility, const Element *cell, double *at_points) {
  double interpolated[MAX_POINTS_PADDED];
  HsVec2 x[MAX_POINTS_PADDED];
  element_values(cell, mobility->gap_cubes, interpolated);
  element_vectors(cell, mobility->step->mesh->x, x);
  for (int k = 0; k < cell->n_points; k++)
    at_points[k] *= cube(mobility->gap->at(mobility->gap, x[k])) / interpolated[k];
}

/* A formula that is not positive gives NAN, which makes the step fail. */
static double product_of_formulas(const Mobility *mobility, const double *basis) {
  double product = 1;
  for (guint k = 0; k < mobility->integrands->len; k++) {
    Integrand *integrand = &g_array_index(mobility->integrands, Integrand, k);
    double value = 0;
    integrand_move(integrand, basis);
    product *= integrand_value(integrand, &value, NULL) && value > 0 ? value : NAN;
  }
  return product;
}

GArray *mobility_in_cell(Mobility *mobility, int index, const Element *cell, double *at_points) {
  const Reference *reference = cell->reference;
  GArray *rule = NULL;
  gboolean may_jump = FALSE;
  for (guint k = 0; k < mobility->integrands->len; k++) {
    Integrand *integrand = &g_array_index(mobility->integrands, Integrand, k);
    if (integrand_set_element(integrand, index) && !rule && !integrand_is_resolved(integrand)) {
      rule = subdivide_element(integrand, mobility->step->log);
      may_jump = integrand_may_jump(integrand);
    }
  }
  if (!rule) {
    for (int k = 0; mobility->is_uniform && k < cell->n_points; k++)
      at_points[k] = mobility->rest[0];
    if (!mobility->is_uniform)
      element_values(cell, mobility->rest, at_points);
    for (gsize k = 0; mobility->integrands->len && k < (gsize)cell->n_points; k++)
      at_points[k] *= product_of_formulas(mobility, reference->basis.by_point + k * reference->node_stride);
    if (mobility->gap)
      take_true_gap(mobility, cell, at_points);
    return NULL;
  }
  double mean = 0, mean_reciprocal = 0;
  for (RulePoint *at = (RulePoint *)rule->data; at < (RulePoint *)rule->data + rule->len; at++) {
    double basis[MAX_NODES_PADDED], rest = 0;
    reference_basis(reference, at->point, basis);
    for (int a = 0; a < cell->n_nodes; a++)
      rest += basis[a] * mobility->rest[cell->nodes[a]];
    double value = rest * product_of_formulas(mobility, basis);
    mean += 2 * at->weight * value;
    mean_reciprocal += 2 * at->weight / value;
    at->weight *= value;
  }
  /* Across layers, the true mobility is the harmonic mean. A polynomial pressure, which can have no kink, feels more.
   */
  if (may_jump && mean * mean_reciprocal > 1) {
    mobility->jump_error +=
        cell_straight_area(mobility->step->mesh, index) * (1 - 1 / (mean * mean_reciprocal)) / mean_reciprocal;
    mobility->jump_cell = index;
  }
  return rule;
}

/* The flow's relative error is about this times the jump_error, over the order, the fluid's area and its mobility. The
 * factor was measured on a disc with a core, for ratios of mobility from 0.01 to 5. */
static const double FLOW_ERROR_FACTOR = 0.6;
/* That estimate errs on the high side, and is warned of at this many times the accuracy. */
static const double WARNED_OVER_ACCURACY = 2;
/* If the study asks for no accuracy, it is warned of at this size. */
static const double LARGE_FLOW_ERROR = 0.02;

/* The first meshes are only on the way to the one that the run takes, so they are not judged. */
void mobility_warn_of_jumps(const Mobility *mobility) {
  const HsStep *step = mobility->step;
  if (mobility->jump_error == 0 || step->time == 0)
    return;
  const HsFormula *formula = step->forcing->mobility_formulas->pdata[0];
  double on_rim = 0, radius = hs_rim_radius(&step->mesh->rim), accuracy = formula->goal->accuracy;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    on_rim += step->forcing->mobility[i] / step->mesh->rim.n_nodes;
  double error = FLOW_ERROR_FACTOR * mobility->jump_error / (step->mesh->order * G_PI * radius * radius * on_rim);
  HsVec2 x = cell_centre(step->mesh, mobility->jump_cell);
  if (error > (isnan(accuracy) ? LARGE_FLOW_ERROR : WARNED_OVER_ACCURACY * accuracy))
    hs_warn(step->log, "mobility",
            "at t = %.6g the jump in the mobility near (%.6g, %.6g) is unresolved, and the flow may be off by %.1g of "
            "its size; that error falls only in proportion to the cells' size, so for more digits write the jump as a "
            "front of finite width, with tanh",
            step->time, x.x, x.y, error);
}
