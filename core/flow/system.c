/* The layout and the load that velocity-pressure systems share. */
#include "flow/system.h"

#include "element/edge.h"
#include "flow/boundary.h"
#include "flow/terms.h"

#include <string.h>

HsSystem *hs_system_get(const HsStep *step, int n_velocities) {
  HsSystem *system = hs_workspace_cache(step->workspace, "hs.system", sizeof *system);
  system->n_velocities = n_velocities;
  system->n_unknowns = 2 * n_velocities + step->mesh->n_nodes + step->mesh->rim.n_air;
  system->load = hs_workspace_cache(step->workspace, "hs.system.load", system->n_unknowns * sizeof(double));
  system->unknowns = hs_workspace_memory(step->workspace, "hs.system.unknowns", system->n_unknowns * sizeof(double));
  return system;
}

const double *system_last_pressures(const HsStep *step) {
  const HsSystem *system = hs_workspace_cache(step->workspace, "hs.system", sizeof *system);
  return system->unknowns ? hs_system_pressures(system, system->unknowns) : NULL;
}

static gboolean is_zero_on_edge(const HsRim *rim, int edge, const double *values) {
  for (int a = 0; a <= rim->order; a++)
    if (values[edge_node(rim, edge, a)] != 0)
      return FALSE;
  return TRUE;
}

void hs_system_reset_load(HsSystem *system, const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  HsVec2 *force = memset(system->load, 0, system->n_velocities * sizeof(HsVec2));
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    if (!hs_rim_edge_is_free(&mesh->rim, e) || is_zero_on_edge(&mesh->rim, e, step->forcing->rim_pressure))
      continue;
    Edge edge;
    edge_at(&edge, &mesh->rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      double weighted_pressure = edge.weight[k] * edge_value(&edge, k, step->forcing->rim_pressure);
      for (int a = 0; a < edge.n_nodes; a++)
        force[edge.nodes[a]] =
            hs_add_scaled(force[edge.nodes[a]], -weighted_pressure * edge.basis[k][a], edge.normal[k]);
    }
  }
  double *outflow = hs_system_pressures(system, system->load);
  for (int i = 0; i < mesh->n_nodes; i++)
    outflow[i] = -step->forcing->inflow[i];
  boundary_add_load(system, step);
  boundary_set_pressures(system, step);
}

/* Adds weight (u.d) (v.d) at one point of an edge, and fills `parts` with v.d for each unknown. */
static void add_along(const HsEdge *edge, int point, HsVec2 d, double weight, double *parts, double *block,
                      int stride) {
  for (int i = 0; i < 4; i++)
    parts[i] = edge->basis[point][i / 2] * (i % 2 ? d.y : d.x);
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++)
      block[i * stride + j] += edge->weight[point] * weight * parts[i] * parts[j];
}

void hs_edge_add_drag(const HsStep *step, const HsEdge *edge, double *block, int stride) {
  double parts[4];
  for (int k = 0; k < edge->n_points; k++)
    add_along(edge, k, edge->normal[k], hs_edge_value(edge, k, step->forcing->drag), parts, block, stride);
}

void hs_edge_add_friction(HsSystem *system, const HsStep *step, const HsEdge *edge, double friction, double *block,
                          int stride) {
  double parts[4];
  for (int k = 0; k < edge->n_points; k++) {
    HsVec2 drop_velocity = hs_scale(hs_edge_value(edge, k, step->forcing->gap),
                                    hs_state_drop_velocity(step->state, step->mesh->drop[edge->nodes[0]]));
    add_along(edge, k, edge->tangent[k], friction, parts, block, stride);
    for (int i = 0; i < 4; i++)
      system->load[2 * edge->nodes[i / 2] + i % 2] +=
          edge->weight[k] * friction * parts[i] * hs_dot(drop_velocity, edge->tangent[k]);
  }
}

gboolean hs_system_solve(const HsSystem *system, const HsStep *step, const double *load, double *x, double tolerance,
                         GError **error) {
  return hs_solver_solve(terms_get(system, step, NULL, "hs.system.terms")->solver, load, x, tolerance, error);
}
