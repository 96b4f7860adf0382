#include "flow/mobility.h"

#include "quadrature/subdivision.h"

static void clear_integrand(gpointer integrand) { integrand_clear(integrand); }

Mobility mobility_new(const HsStep *step) {
  const GPtrArray *formulas = step->forcing->mobility_formulas;
  int n = step->mesh->n_nodes;
  Mobility mobility = {.step = step,
                       .integrands = g_array_new(FALSE, FALSE, sizeof(Integrand)),
                       .rest = g_memdup2(step->forcing->mobility, n * sizeof(double))};
  g_array_set_clear_func(mobility.integrands, clear_integrand);
  for (guint k = 0; k < formulas->len; k++) {
    /* These values were found without error when the formula joined the forcing. */
    g_autofree double *factors = g_new(double, n);
    hs_formula_at_nodes(formulas->pdata[k], step->state, step->dt, n, factors, NULL);
    for (int i = 0; i < n; i++)
      mobility.rest[i] /= factors[i];
    Integrand integrand = integrand_new(formulas->pdata[k], step->state, IN_BULK, step->dt / 2);
    g_array_append_val(mobility.integrands, integrand);
  }
  return mobility;
}

void mobility_clear(Mobility *mobility) {
  g_array_unref(mobility->integrands);
  g_free(mobility->rest);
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
  for (guint k = 0; k < mobility->integrands->len; k++) {
    Integrand *integrand = &g_array_index(mobility->integrands, Integrand, k);
    if (integrand_set_element(integrand, index) && !rule && !integrand_is_resolved(integrand))
      rule = subdivide_element(integrand, mobility->step->log);
  }
  if (!rule) {
    element_values(cell, mobility->rest, at_points);
    for (gsize k = 0; mobility->integrands->len && k < (gsize)cell->n_points; k++)
      at_points[k] *= product_of_formulas(mobility, reference->basis.by_point + k * reference->node_stride);
    return NULL;
  }
  for (RulePoint *at = (RulePoint *)rule->data; at < (RulePoint *)rule->data + rule->len; at++) {
    double basis[MAX_NODES_PADDED], rest = 0;
    reference_basis(reference, at->point, basis);
    for (int a = 0; a < cell->n_nodes; a++)
      rest += basis[a] * mobility->rest[cell->nodes[a]];
    at->weight *= rest * product_of_formulas(mobility, basis);
  }
  return rule;
}
