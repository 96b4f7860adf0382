/* The layout and the load that velocity-pressure systems share. */
#include "flow/terms.h"

#include <string.h>

HsSystem *hs_system_get(const HsStep *step, int n_velocities) {
  HsSystem *system = hs_workspace_cache(step->workspace, "hs.system", sizeof *system);
  system->n_velocities = n_velocities;
  system->n_unknowns = 2 * n_velocities + step->mesh->n_nodes;
  system->load = hs_workspace_cache(step->workspace, "hs.system.load", system->n_unknowns * sizeof(double));
  system->unknowns = hs_workspace_memory(step->workspace, "hs.system.unknowns", system->n_unknowns * sizeof(double));
  return system;
}

void hs_system_reset_load(HsSystem *system, const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  HsVec2 *force = memset(system->load, 0, system->n_velocities * sizeof(HsVec2));
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, &mesh->rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      double push = edge.weight[k] * hs_edge_value(&edge, k, step->forcing->rim_pressure);
      for (int a = 0; a < edge.n_nodes; a++)
        force[edge.nodes[a]] = hs_add_scaled(force[edge.nodes[a]], -push * edge.basis[k][a], edge.normal[k]);
    }
  }
  double *outflow = hs_system_pressures(system, system->load);
  for (int i = 0; i < mesh->n_nodes; i++)
    outflow[i] = -step->forcing->inflow[i];
}

void hs_edge_add_drag(const HsStep *step, const HsEdge *edge, double *block, int stride) {
  for (int k = 0; k < edge->n_points; k++) {
    HsVec2 first = hs_scale(edge->basis[k][0], edge->normal[k]), second = hs_scale(edge->basis[k][1], edge->normal[k]);
    const double across[] = {first.x, first.y, second.x, second.y};
    double drag = edge->weight[k] * hs_edge_value(edge, k, step->forcing->drag);
    for (int i = 0; i < 4; i++)
      for (int j = 0; j < 4; j++)
        block[i * stride + j] += drag * across[i] * across[j];
  }
}

gboolean hs_system_solve(const HsSystem *system, const HsStep *step, const double *load, double *x, double tolerance,
                         GError **error) {
  return hs_solver_solve(terms_get(system, step, NULL, "hs.system.terms")->solver, load, x, tolerance, error);
}
