#include "quadrature/loads.h"

#include "element/element.h"
#include "quadrature/subdivision.h"
#include "solver/vector.h"
#include "state/state.h"

static gboolean add_point(const LoadRequest *request, Integrand *integrand, const double *basis, double weight,
                          gboolean is_lumped, double *loads, GError **error) {
  int n = integrand->reference->n_nodes;
  double value = 0;
  integrand_move(integrand, basis);
  if (!integrand_value(integrand, &value, error))
    return FALSE;
  if (request->least_for_reciprocal > 0)
    value = 1 / fmax(value, request->least_for_reciprocal);
  for (int a = 0; request->ranges && a < n; a++)
    request->ranges[integrand->nodes[a]] = interval_including(request->ranges[integrand->nodes[a]], value);
  double interpolated = 0;
  for (int a = 0; request->interpolant && a < n; a++)
    interpolated += basis[a] * request->interpolant[integrand->nodes[a]];
  for (int a = 0; a < n; a++)
    loads[integrand->nodes[a]] +=
        weight * basis[a] * (value - (is_lumped ? request->interpolant[integrand->nodes[a]] : interpolated));
  for (const LoadSlopes *slopes = request->slopes; slopes < request->slopes + request->n_slopes; slopes++) {
    double slope = weight * integrand_slope(integrand, slopes->field, value);
    for (int a = 0; slope != 0 && a < n; a++)
      vector_add(n, slopes->blocks + ((gsize)integrand->element * n + a) * n, slope * basis[a], basis);
  }
  return TRUE;
}

/* The element's area or length, for each unit of the reference element's, at a point. */
static double stretch_at(const Integrand *integrand, HsVec2 point) {
  if (integrand->support == IN_BULK)
    return hs_det(integrand->map.n_curved ? cell_map_jacobian(&integrand->map, point) : integrand->map.affine);
  EdgeBasis basis = edge_basis_at(integrand->reference->order, point.x);
  return hs_norm(edge_point(state_rim(integrand->state), integrand->element, &basis).ds);
}

static gboolean add_element(const LoadRequest *request, Integrand *integrand, double factor, double *loads,
                            GError **error) {
  const Reference *reference = integrand->reference;
  if (integrand_is_resolved(integrand)) {
    /* A law in the rim's speed is imposed node by node, as flow/nodal_drag.h explains. */
    gboolean keeps_nodal_values = request->ranges || (request->interpolant && request->support == ON_RIM &&
                                                      formula_reads_velocity(request->formula));
    for (int k = 0; !keeps_nodal_values && k < reference->n_points; k++)
      if (!add_point(request, integrand, reference->basis.by_point + (gsize)k * reference->node_stride,
                     factor * reference->weights[k] * stretch_at(integrand, reference->points[k]), FALSE, loads, error))
        return FALSE;
    return TRUE;
  }
  /* A projection on the rim has a lumped mass matrix. If the interpolant's integral is lumped too, the result does not
   * depend on the nodal values, and so does not leap when a node passes a jump. */
  gboolean is_lumped = request->interpolant && request->support == ON_RIM;
  g_autoptr(GArray) rule = subdivide_element(integrand, request->log);
  for (guint k = 0; k < rule->len; k++) {
    RulePoint at = g_array_index(rule, RulePoint, k);
    double basis[MAX_NODES_PADDED];
    reference_basis(reference, at.point, basis);
    if (!add_point(request, integrand, basis, factor * at.weight * stretch_at(integrand, at.point), is_lumped, loads,
                   error))
      return FALSE;
  }
  return TRUE;
}

gboolean formula_add_loads(const LoadRequest *request, const HsState *state, double *loads, GError **error) {
  int n_times = request->dt > 0 && formula_varies_in_time(request->formula) ? 2 : 1;
  for (int k = 0; k < n_times; k++) {
    g_auto(Integrand) integrand = integrand_new(request->formula, state, request->support, k * request->dt);
    for (int e = 0; e < support_n_elements(&state->mesh->view, request->support); e++)
      if (integrand_set_element(&integrand, e) &&
          !add_element(request, &integrand, request->factor / n_times, loads, error))
        return FALSE;
  }
  return TRUE;
}
