#include "quadrature/gap_samples.h"

#include "quadrature/subdivision.h"
#include "state/state.h"

/* A gap that is not finite counts as closed. */
static void note_value(GapSamples *samples, double gap, HsVec2 x) {
  samples->largest = fmax(samples->largest, gap);
  if (gap >= samples->least && isfinite(gap))
    return;
  samples->least = isfinite(gap) ? gap : fmin(samples->least, 0);
  samples->narrowest = x;
}

static void sample(GapSamples *samples, Integrand *integrand, const double *nodal, const double *basis) {
  double gap = NAN, interpolated = 0;
  HsVec2 x = {0, 0};
  for (int a = 0; a < integrand->reference->n_nodes; a++) {
    interpolated += basis[a] * nodal[integrand->nodes[a]];
    x = hs_add_scaled(x, basis[a], integrand->state->mesh->x[integrand->nodes[a]]);
  }
  integrand_move(integrand, basis);
  integrand_value(integrand, &gap, NULL);
  note_value(samples, gap, x);
  samples->errors[integrand->element] = fmax(samples->errors[integrand->element], fabs(interpolated / gap - 1));
}

GapSamples gap_samples_new(const HsState *state, Support support) {
  const HsMesh *mesh = &state->mesh->view;
  GapSamples samples = {.errors = g_new0(double, support_n_elements(mesh, support)), .least = INFINITY};
  g_auto(Integrand) integrand = integrand_new(state->model->gap.formula, state, support, 0);
  const Reference *reference = integrand.reference;
  g_autofree double *nodal = g_new0(double, support_n_nodes(mesh, support));
  for (int i = 0; i < support_n_nodes(mesh, support); i++) {
    nodal[i] = expression_value(&integrand.calculator, integrand.at_nodes + (gsize)i * integrand.n_variables);
    note_value(&samples, nodal[i], mesh->x[i]);
  }
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    integrand_set_element(&integrand, e);
    for (gsize k = 0; k < (gsize)reference->n_points; k++)
      sample(&samples, &integrand, nodal, reference->basis.by_point + k * reference->node_stride);
    /* A front that is not far too steep for the element cannot hide between the points of its own rule. */
    g_autoptr(GArray) rule = !integrand_is_resolved(&integrand) && integrand_may_jump(&integrand)
                                 ? subdivide_element(&integrand, NULL)
                                 : NULL;
    for (guint k = 0; rule && k < rule->len; k++) {
      double basis[MAX_NODES_PADDED];
      reference_basis(reference, g_array_index(rule, RulePoint, k).point, basis);
      sample(&samples, &integrand, nodal, basis);
    }
  }
  return samples;
}

void gap_samples_clear(GapSamples *samples) { g_free(samples->errors); }
