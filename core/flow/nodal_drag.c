#include "flow/nodal_drag.h"

#include "flow/laws.h"
#include "flow/local_basis.h"
#include "state/state.h"

static HsMatrix *node_matrix(const HsSystem *system, const HsStep *step) {
  int n = step->mesh->rim.n_nodes;
  g_autofree int *unknowns = g_new(int, 2 * (gsize)n);
  for (int k = 0; k < 2 * n; k++)
    unknowns[k] = k;
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, n, 2, unknowns);
}

HsMatrix *nodal_drag_assemble(const HsSystem *system, const HsStep *step) {
  if (!step->state->model->has_nodal_drag)
    return NULL;
  const HsRim *rim = &step->mesh->rim;
  HsMatrix **matrix = hs_workspace_cache(step->workspace, "hs.nodal_drag", sizeof(HsMatrix *));
  if (!*matrix)
    *matrix = node_matrix(system, step);
  g_autofree HsVec2 *areas = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, areas);
  hs_matrix_clear(*matrix);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (!hs_rim_is_free(rim, i))
      continue;
    HsVec2 area = in_local_basis(system, i, areas[i]);
    HsMat2 block = hs_outer(hs_scale(nodal_drag(step, i) / step->forcing->gap[i] / hs_norm(area), area), area);
    hs_matrix_add(*matrix, i, (double[]){block.xx, block.xy, block.yx, block.yy}, 2);
  }
  return *matrix;
}
