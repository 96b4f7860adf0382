#include "quadrature/drift.h"

#include "element/element.h"
#include "model/equations.h"
#include "quadrature/projection.h"
#include "state/state.h"

HsVec2 *drift_velocities(const Equation *equation, const HsState *state, GError **error) {
  const HsMesh *mesh = &state->mesh->view;
  Support support = equation->support;
  int n_nodes = support_n_nodes(mesh, support), n_elements = support_n_elements(mesh, support);
  gsize size = support_n_points(mesh, support);
  g_autofree HsVec2 *velocities = g_new0(HsVec2, size * n_elements);
  g_autofree double *sensitivity = g_new(double, n_nodes);
  for (guint d = 0; d < equation->drifts->len; d++) {
    const Drift *drift = &g_array_index(equation->drifts, Drift, d);
    if (!formula_project((NodalRequest){.formula = drift->sensitivity, .state = state, .n_nodes = n_nodes}, sensitivity,
                         error))
      return NULL;
    for (int e = 0; e < n_elements; e++) {
      Element element;
      element_at(&element, mesh, support, e);
      double factors[MAX_POINTS_PADDED];
      HsVec2 gradients[MAX_POINTS_PADDED];
      element_values(&element, sensitivity, factors);
      element_gradients(&element, state->fields[drift->field], gradients);
      for (int k = 0; k < element.n_points; k++)
        velocities[e * size + k] = hs_add_scaled(velocities[e * size + k], factors[k], gradients[k]);
    }
  }
  return g_steal_pointer(&velocities);
}
