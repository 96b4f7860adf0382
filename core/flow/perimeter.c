#include "flow/perimeter.h"

void hs_perimeter_gradient(const HsRim *rim, double sigma, double dt, const HsVec2 *velocity, HsVec2 *force) {
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 deformed_tangent = hs_unit(deformed_edge(rim, dt, velocity, i));
    force[i] = hs_add_scaled(force[i], -sigma, deformed_tangent);
    force[rim->next[i]] = hs_add_scaled(force[rim->next[i]], sigma, deformed_tangent);
  }
}

HsMatrix *perimeter_matrix(HsWorkspace *workspace, const HsRim *rim, int n_unknowns) {
  g_autofree int *unknowns = g_new(int, 4 * (gsize)rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    for (int a = 0; a < 4; a++)
      unknowns[4 * i + a] = 2 * (a < 2 ? i : rim->next[i]) + a % 2;
  return hs_matrix_new(workspace, HS_SYMMETRIC, n_unknowns, rim->n_nodes, 4, unknowns);
}

void perimeter_hessian(HsMatrix *matrix, const HsRim *rim, double sigma, double dt, const HsVec2 *velocity,
                       Hessian hessian, double caution) {
  hs_matrix_clear(matrix);
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 edge = deformed_edge(rim, dt, velocity, i);
    HsMat2 unit = hessian.operations->edge(hessian.self, hs_unit(edge), caution);
    HsMat2 h = hs_mat2_add_scaled((HsMat2){0}, sigma * dt / hs_norm(edge), unit);
    const double block[4][4] = {
        {h.xx, h.xy, -h.xx, -h.xy}, {h.yx, h.yy, -h.yx, -h.yy}, {-h.xx, -h.xy, h.xx, h.xy}, {-h.yx, -h.yy, h.yx, h.yy}};
    hs_matrix_add(matrix, i, &block[0][0], 4);
  }
}
