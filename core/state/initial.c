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
  g_autoptr(Mesh) mesh = outline_mesh(study->outline, study->rim, study->settings.mesh.grading, error);
  HsVec2 place;
  if (mesh && hs_mesh_quality(&mesh->view, &place) > 0)
    return state_start(study, g_steal_pointer(&mesh), error);
  if (mesh)
    hs_fail(error, HS_ERROR_INPUT, "the cell at (%.6g, %.6g) is inverted", place.x, place.y);
  g_prefix_error(error, "cannot mesh the shape; raise mesh.boundary_nodes from %d, or smooth a traced outline: ",
                 study->rim->n_nodes);
  node_blame(node_nearest(study->root, "shape"), error);
  return NULL;
}

gboolean hs_study_check(HsStudy *study, GError **error) {
  g_autoptr(HsState) state = state_initial(study, error);
  return state != NULL;
}
