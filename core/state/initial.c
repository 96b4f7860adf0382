/* The state at time zero. */
#include "state/state.h"

#include <heleshaw/coupling.h>

HsState *state_start(const HsStudy *study, Mesh *mesh, GError **error) {
  g_autoptr(HsState) state = state_new(study, mesh);
  for (int i = 0; i < study->settings.couplings.length; i++) {
    const Instance *coupling = instance_at(study->settings.couplings, i);
    const HsCouplingOps *operations = coupling->plugin->operations;
    if (operations->start && !(operations->start(coupling->self, state, error) && state_check_finite(state, error))) {
      node_blame(coupling->node, error);
      return NULL;
    }
  }
  return g_steal_pointer(&state);
}

HsState *state_initial(const HsStudy *study, GError **error) {
  Mesh *mesh = study_first_mesh(study, error);
  return mesh ? state_start(study, mesh, error) : NULL;
}
