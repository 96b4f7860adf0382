/* A field that is carried and diffuses. On a mesh that moves with velocity w, for test functions q that move with it,
 *
 *   d/dt (c, q) + D (grad c, grad q) - (c (b u - w), grad q) = 0
 *
 * where b is the fraction that the flow carries. There is no rim term, and q = 1 keeps the mass.
 *
 * For c = 1 the left side should equal b (s, q) + (1 - b) <w.n, q>. A step misses that by a small defect, since its
 * flux is free of divergence on the old mesh and is tested on the new. The defect would put noise into every field,
 * so it is measured at each node and cancelled. */
#include "mesh/element.h"

#include <heleshaw/coupling.h>

typedef struct {
  HsMatrix *matrix;
  HsSolver *solver;
} Transport;

/* Sets the matrix on the moved mesh, and adds its row sums to `defect` and (1, q) to `volumes`. */
__attribute__((always_inline)) static inline void assemble(const HsStep *step, const HsMotion *motion,
                                                           const HsMesh *mesh, double carried, double diffusivity,
                                                           int n, HsMatrix *matrix, double *defect, double *volumes) {
  hs_matrix_clear(matrix);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    HsVec2 moves[HS_CELL_NODES];
    for (int a = 0; a < n; a++)
      moves[a] = hs_sub(mesh->x[cell.nodes[a]], step->mesh->x[cell.nodes[a]]);
    double block[HS_CELL_NODES][HS_CELL_NODES] = {{0}}, sums[HS_CELL_NODES] = {0}, shares[HS_CELL_NODES] = {0};
    for (int k = 0; k < n; k++) {
      HsVec2 drift = hs_scale(step->dt * carried, motion->flux[(gsize)c * n + k]);
      double slope_x[HS_CELL_NODES], slope_y[HS_CELL_NODES], spread = cell.weight[k] * step->dt * diffusivity;
      for (int a = 0; a < n; a++) {
        drift = hs_add_scaled(drift, -cell.basis[k][a], moves[a]);
        slope_x[a] = cell.gradient[k][a].x;
        slope_y[a] = cell.gradient[k][a].y;
      }
      for (int a = 0; a < n; a++) {
        double held = cell.weight[k] * (cell.basis[k][a] - hs_dot(drift, cell.gradient[k][a]));
        sums[a] += held;
        shares[a] += cell.weight[k] * cell.basis[k][a];
        for (int b = 0; b < n; b++)
          block[a][b] += held * cell.basis[k][b] + spread * slope_x[a] * slope_x[b] + spread * slope_y[a] * slope_y[b];
      }
    }
    hs_matrix_add(matrix, c, &block[0][0], HS_CELL_NODES);
    for (int a = 0; a < n; a++) {
      defect[cell.nodes[a]] += sums[a];
      volumes[cell.nodes[a]] += shares[a];
    }
  }
}

/* Adds (c, q) on the old mesh to `load`, and takes (1, q) from `defect`. */
static void weigh_old_mesh(const HsMesh *mesh, const double *c, double *load, double *defect) {
  for (int index = 0; index < mesh->n_cells; index++) {
    HsCell cell;
    cell_weights_at(&cell, mesh, index);
    for (int k = 0; k < cell.n_points; k++) {
      double amount = cell.weight[k] * hs_cell_value(&cell, k, c);
      for (int a = 0; a < cell.n_nodes; a++) {
        load[cell.nodes[a]] += amount * cell.basis[k][a];
        defect[cell.nodes[a]] -= cell.weight[k] * cell.basis[k][a];
      }
    }
  }
}

/* Adds factor times the area that the rim sweeps, as each test function weighs it. The normal times the length element
 * is linear in time, so the mean over the two rims is exact. */
static void add_swept_area(const HsRim *before, const HsRim *after, double factor, double *defect) {
  for (int e = 0; e < 2 * before->n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, e % 2 ? after : before, e / 2);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 move = {0, 0};
      for (int a = 0; a < edge.n_nodes; a++)
        move = hs_add_scaled(move, edge.basis[k][a], hs_sub(after->x[edge.nodes[a]], before->x[edge.nodes[a]]));
      for (int a = 0; a < edge.n_nodes; a++)
        defect[edge.nodes[a]] += factor * edge.weight[k] * edge.basis[k][a] * hs_dot(move, edge.normal[k]) / 2;
    }
  }
}

/* Adds defect times c to the load. The little mass that this brings is taken back from each drop where it holds most.
 */
static void cancel_defect(const HsMesh *mesh, const double *defect, const double *c, double *load) {
  g_autofree double *gained = g_new0(double, mesh->n_drops), *held = g_new0(double, mesh->n_drops);
  for (int i = 0; i < mesh->n_nodes; i++) {
    gained[mesh->drop[i]] += defect[i] * c[i];
    held[mesh->drop[i]] += fabs(load[i]);
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    if (held[mesh->drop[i]] > 0)
      load[i] += defect[i] * c[i] - gained[mesh->drop[i]] / held[mesh->drop[i]] * fabs(load[i]);
}

/* The solve stops at a tolerance, and so misses a little of the mass that the load holds. */
static void restore_masses(const HsMesh *mesh, const double *load, const double *volumes, double *c) {
  g_autofree double *missing = g_new0(double, mesh->n_drops), *capacity = g_new0(double, mesh->n_drops);
  for (int i = 0; i < mesh->n_nodes; i++) {
    missing[mesh->drop[i]] += load[i] - volumes[i] * c[i];
    capacity[mesh->drop[i]] += volumes[i] * fabs(c[i]);
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    if (capacity[mesh->drop[i]] > 0)
      c[i] += missing[mesh->drop[i]] / capacity[mesh->drop[i]] * fabs(c[i]);
}

gboolean hs_transport_solve(const HsStep *step, const HsMotion *motion, const HsMesh *moved, double carried,
                            double diffusivity, double *c, GError **error) {
  Transport *transport = hs_workspace_cache(step->workspace, "hs.transport", sizeof *transport);
  if (!transport->solver) {
    transport->matrix =
        hs_matrix_new(step->workspace, HS_GENERAL, moved->n_nodes, moved->n_cells, moved->nodes_per_cell, moved->cells);
    transport->solver = hs_solver_new(step->workspace, 1, &transport->matrix);
  }
  g_autofree double *load = g_new0(double, moved->n_nodes), *defect = g_new(double, moved->n_nodes);
  g_autofree double *volumes = g_new0(double, moved->n_nodes);
  for (int i = 0; i < moved->n_nodes; i++)
    defect[i] = -carried * step->dt * step->forcing->inflow[i];
  weigh_old_mesh(step->mesh, c, load, defect);
  if (carried != 1)
    add_swept_area(&step->mesh->rim, &moved->rim, carried - 1, defect);
  /* With the number of nodes a constant, the compiler unrolls the loops. */
  if (moved->order == 2)
    assemble(step, motion, moved, carried, diffusivity, 6, transport->matrix, defect, volumes);
  else
    assemble(step, motion, moved, carried, diffusivity, 3, transport->matrix, defect, volumes);
  cancel_defect(moved, defect, c, load);
  if (!hs_solver_solve(transport->solver, load, c, step->precision, error))
    return FALSE;
  restore_masses(moved, load, volumes, c);
  return TRUE;
}
