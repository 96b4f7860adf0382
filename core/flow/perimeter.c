#include "flow/perimeter.h"

#include <heleshaw/scheme.h>

void hs_perimeter_gradient(const HsRim *rim, double sigma, double dt, const HsVec2 *velocity, HsVec2 *force) {
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 deformed_tangent = hs_unit(deformed_edge(rim, dt, velocity, i));
    force[i] = hs_add_scaled(force[i], -sigma, deformed_tangent);
    force[rim->next[i]] = hs_add_scaled(force[rim->next[i]], sigma, deformed_tangent);
  }
}

void hs_perimeter_pull(const HsStep *step, double dt, const HsVec2 *velocity, HsVec2 *force) {
  const HsRim *rim = &step->mesh->rim;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    int next = rim->next[i];
    HsVec2 pull = hs_scale(edge_tension(step, i), hs_unit(deformed_edge(rim, dt, velocity, i)));
    double rise = step->surface_tension * (step->forcing->tension[next] - step->forcing->tension[i]);
    HsVec2 along = rise != 0 ? hs_scale(rise / 2, hs_unit(hs_sub(rim->x[next], rim->x[i]))) : hs_vec2(0, 0);
    force[i] = hs_add(force[i], hs_sub(pull, along));
    force[next] = hs_sub(force[next], hs_add(pull, along));
  }
}

HsMatrix *perimeter_matrix(HsWorkspace *workspace, const HsRim *rim, int n_unknowns) {
  g_autofree int *unknowns = g_new(int, 4 * (gsize)rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    for (int a = 0; a < 4; a++)
      unknowns[4 * i + a] = 2 * (a < 2 ? i : rim->next[i]) + a % 2;
  return hs_matrix_new(workspace, HS_SYMMETRIC, n_unknowns, rim->n_nodes, 4, unknowns);
}

void perimeter_hessian(HsMatrix *matrix, const HsStep *step, const HsVec2 *velocity, Hessian hessian, double caution) {
  const HsRim *rim = &step->mesh->rim;
  hs_matrix_clear(matrix);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    HsVec2 edge = deformed_edge(rim, step->dt, velocity, i);
    HsMat2 unit = hessian.operations->edge(hessian.self, hs_unit(edge), caution);
    HsMat2 h = hs_mat2_add_scaled((HsMat2){0}, edge_tension(step, i) * step->dt / hs_norm(edge), unit);
    const double block[4][4] = {
        {h.xx, h.xy, -h.xx, -h.xy}, {h.yx, h.yy, -h.yx, -h.yy}, {-h.xx, -h.xy, h.xx, h.xy}, {-h.yx, -h.yy, h.yx, h.yy}};
    hs_matrix_add(matrix, i, &block[0][0], 4);
  }
}
