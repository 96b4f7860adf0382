#include "stepping/ports.h"

#include "element/cell.h"
#include "element/element.h"
#include "flow/boundary.h"
#include "rim/rim.h"
#include "state/state.h"

gboolean ports_force(const HsStep *step, HsForcing *forcing, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  const GArray *ports = step->state->model->ports;
  if (ports->len == 0)
    return TRUE;
  g_autofree double *values = g_new0(double, ports->len), *lengths = g_new0(double, ports->len);
  for (guint port = 0; port < ports->len; port++)
    if (!hs_formula_mean_over_step(g_array_index(ports, PortLaw, port).formula, step->state, step->dt, &values[port],
                                   error))
      return FALSE;
  for (int pass = 0; pass < 2; pass++)
    for (int e = 0; e < rim->n_edges; e++) {
      int port = rim_port(rim, rim->order * e);
      Edge edge;
      edge_at(&edge, rim, e);
      for (int k = 0; port >= 0 && k < edge.n_points; k++)
        for (int a = 0; a < edge.n_nodes; a++)
          if (pass == 0)
            lengths[port] += edge.weight[k] * edge.basis[k][a];
          else if (rim->kind[edge.nodes[0]] == HS_RIM_PRESSURE_PORT)
            forcing->rim_pressure[edge.nodes[a]] = values[port];
          else
            forcing->port_inflow[edge.nodes[a]] += values[port] * edge.weight[k] * edge.basis[k][a] / lengths[port];
    }
  for (int i = 0; i < rim->n_nodes; i++)
    forcing->inflow[i] += forcing->port_inflow[i];
  return TRUE;
}

/* The inflow at a node of a pressure port is the residual of that node's equation (u, grad q) + (s, q) = 0. */
void ports_measure(const HsStep *step, const HsMotion *motion, HsForcing *forcing) {
  const HsMesh *mesh = step->mesh;
  if (!model_has_pressure_port(step->state->model))
    return;
  g_autofree double *outflow = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++)
    if (cell_touches_rim(mesh, hs_mesh_cell(mesh, c))) {
      Element cell;
      element_at(&cell, mesh, IN_BULK, c);
      element_test_gradients(&cell, motion->flux + (gsize)c * cell.n_points, outflow);
    }
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (has_port_pressure(&mesh->rim, i)) {
      forcing->port_inflow[i] -= outflow[i] + forcing->inflow[i];
      forcing->inflow[i] = -outflow[i];
    }
}
