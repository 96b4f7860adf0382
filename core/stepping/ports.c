#include "stepping/ports.h"

#include "element/cell.h"
#include "element/element.h"
#include "flow/boundary.h"
#include "model/gap.h"
#include "rim/rim.h"
#include "state/state.h"

/* Adds the weights of the nodes of one edge of a flux port to `shares`, and their sum to `total`. Fluid enters where it
 * flows most easily, in proportion to b^3. */
static void share_out_port(const HsStep *step, int e, const GapProfile *gap, double *shares, double *total) {
  Edge edge;
  edge_at(&edge, &step->mesh->rim, e);
  for (int k = 0; k < edge.n_points; k++) {
    double weight = edge.weight[k] * (gap ? pow(gap->at(gap, edge_vector(&edge, k, step->mesh->x)), 3) : 1);
    for (int a = 0; a < edge.n_nodes; a++)
      shares[a] += weight * edge.basis[k][a];
    *total += weight;
  }
}

gboolean ports_force(const HsStep *step, HsForcing *forcing, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  const GArray *ports = step->state->model->ports;
  if (ports->len == 0)
    return TRUE;
  g_autofree double *values = g_new0(double, ports->len), *totals = g_new0(double, ports->len);
  for (guint port = 0; port < ports->len; port++)
    if (!hs_formula_mean_over_step(g_array_index(ports, PortLaw, port).formula, step->state, step->dt, &values[port],
                                   error))
      return FALSE;
  g_autoptr(GapProfile) gap = gap_profile_new(step->state->model, step->time + step->dt);
  g_autofree double(*shares)[MAX_EDGE_NODES] = g_malloc0_n(rim->n_edges, sizeof *shares);
  for (int e = 0; e < rim->n_edges; e++)
    if (rim->kind[(gsize)rim->order * e] == HS_RIM_FLUX_PORT)
      share_out_port(step, e, gap, shares[e], &totals[rim_port(rim, rim->order * e)]);
  for (int e = 0; e < rim->n_edges; e++)
    for (int a = 0, port = rim_port(rim, rim->order * e); port >= 0 && a <= rim->order; a++) {
      int i = edge_node(rim, e, a);
      if (rim->kind[(gsize)rim->order * e] == HS_RIM_PRESSURE_PORT)
        forcing->rim_pressure[i] = values[port];
      else
        forcing->port_inflow[i] += values[port] * shares[e][a] / totals[port] / forcing->gap[i];
    }
  for (int i = 0; i < rim->n_nodes; i++)
    forcing->inflow[i] += forcing->port_inflow[i];
  return TRUE;
}

/* The inflow at a node of a pressure port is the residual of that node's equation (b u, grad q) + (b s, q) = 0. */
void ports_measure(const HsStep *step, const HsMotion *motion, HsForcing *forcing) {
  const HsMesh *mesh = step->mesh;
  if (!model_has_pressure_port(step->state->model))
    return;
  g_autofree double *outflow = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++)
    if (cell_touches_rim(mesh, hs_mesh_cell(mesh, c))) {
      Element cell;
      element_at(&cell, mesh, IN_BULK, c);
      double gaps[MAX_POINTS_PADDED];
      HsVec2 flux[MAX_POINTS_PADDED];
      element_values(&cell, forcing->gap, gaps);
      for (int k = 0; k < cell.n_points; k++)
        flux[k] = hs_scale(gaps[k], motion->flux[(gsize)c * cell.n_points + k]);
      element_test_gradients(&cell, flux, outflow);
    }
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (has_port_pressure(&mesh->rim, i)) {
      forcing->port_inflow[i] -= outflow[i] / forcing->gap[i] + forcing->inflow[i];
      forcing->inflow[i] = -outflow[i] / forcing->gap[i];
    }
}
