/* Darcy's law u = M (f - grad p), for schemes whose only unknown in the bulk is the pressure. */
#include "base/kernel.h"
#include "element/element.h"

#include <heleshaw/scheme.h>

HsMatrix *hs_darcy_matrix(const HsStep *step, int first_pressure) {
  const HsMesh *mesh = step->mesh;
  gsize n_entries = (gsize)mesh->n_cells * mesh->nodes_per_cell;
  g_autofree int *unknowns = g_new(int, n_entries);
  for (gsize k = 0; k < n_entries; k++)
    unknowns[k] = first_pressure + mesh->cells[k];
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, first_pressure + mesh->n_nodes + mesh->rim.n_air, mesh->n_cells,
                       mesh->nodes_per_cell, unknowns);
}

/* The two functions below take the number `n` of nodes in a cell as a constant, so that the compiler unrolls their
 * loops. */
__attribute__((always_inline)) static inline void assemble(const HsStep *step, int n, HsMatrix *matrix,
                                                           double *pressure_load) {
  hs_matrix_clear(matrix);
  for (int c = 0; c < step->mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, step->mesh, c);
    double block[HS_CELL_NODES][HS_CELL_NODES] = {{0}}, load[HS_CELL_NODES] = {0};
    cell.n_nodes = n;
    for (int k = 0; k < n; k++) {
      double weight = cell.weight[k] * hs_cell_value(&cell, k, step->forcing->mobility);
      HsVec2 force = hs_cell_vector(&cell, k, step->forcing->force);
#pragma GCC unroll 6
      for (int a = 0; a < n; a++) {
        HsVec2 test = hs_scale(weight, cell.gradient[k][a]);
        load[a] -= hs_dot(force, test);
        for (int b = a; b < n; b++)
          block[a][b] -= hs_dot(cell.gradient[k][b], test);
      }
    }
    hs_matrix_add(matrix, c, &block[0][0], HS_CELL_NODES);
    for (int a = 0; a < n; a++)
      pressure_load[cell.nodes[a]] += load[a];
  }
}

/* The flux jumps between cells. A node gets the mean of its cells' values there, weighted by their areas. */
__attribute__((always_inline)) static inline void recover_velocity(const HsStep *step, int n, HsMotion *motion) {
  const HsMesh *mesh = step->mesh;
  const HsForcing *forcing = step->forcing;
  g_autofree double *areas = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    cell.n_nodes = n;
    HsVec2 *flux = motion->flux + (gsize)c * n, at_nodes[HS_CELL_NODES];
    double area = 0;
    for (int k = 0; k < n; k++) {
      HsVec2 drive = hs_sub(hs_cell_vector(&cell, k, forcing->force), hs_cell_gradient(&cell, k, motion->pressure));
      flux[k] = hs_scale(hs_cell_value(&cell, k, forcing->mobility), drive);
      area += cell.weight[k];
    }
    points_to_nodes(mesh->order, flux, at_nodes);
    for (int a = 0; a < n; a++) {
      motion->velocity[cell.nodes[a]] = hs_add_scaled(motion->velocity[cell.nodes[a]], area, at_nodes[a]);
      areas[cell.nodes[a]] += area;
    }
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    motion->velocity[i] = hs_scale(1 / areas[i], motion->velocity[i]);
}

WIDE_KERNEL static void assemble_quadratic(const HsStep *step, HsMatrix *matrix, double *pressure_load) {
  assemble(step, 6, matrix, pressure_load);
}

WIDE_KERNEL static void recover_quadratic(const HsStep *step, HsMotion *motion) { recover_velocity(step, 6, motion); }

void hs_darcy_assemble(const HsStep *step, HsMatrix *matrix, double *pressure_load) {
  if (step->mesh->order == 2)
    assemble_quadratic(step, matrix, pressure_load);
  else
    assemble(step, 3, matrix, pressure_load);
}

void hs_darcy_velocity(const HsStep *step, HsMotion *motion) {
  if (!step->wants_flux && !step->wants_velocity)
    return;
  if (step->mesh->order == 2)
    recover_quadratic(step, motion);
  else
    recover_velocity(step, 3, motion);
}
