/* Darcy's law u = M (f - grad p), for schemes whose only unknown in the bulk is the pressure. */
#include "mesh/element.h"

#include <heleshaw/scheme.h>

HsMatrix *hs_darcy_matrix(const HsStep *step, int first_pressure) {
  const HsMesh *mesh = step->mesh;
  gsize n_entries = (gsize)mesh->n_cells * mesh->nodes_per_cell;
  g_autofree int *unknowns = g_new(int, n_entries);
  for (gsize k = 0; k < n_entries; k++)
    unknowns[k] = first_pressure + mesh->cells[k];
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, first_pressure + mesh->n_nodes, mesh->n_cells,
                       mesh->nodes_per_cell, unknowns);
}

void hs_darcy_assemble(const HsStep *step, HsMatrix *matrix, double *pressure_load) {
  hs_matrix_clear(matrix);
  for (int c = 0; c < step->mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, step->mesh, c);
    double block[HS_CELL_NODES][HS_CELL_NODES] = {{0}};
    for (int k = 0; k < cell.n_points; k++) {
      double weight = cell.weight[k] * hs_cell_value(&cell, k, step->forcing->mobility);
      HsVec2 force = hs_cell_vector(&cell, k, step->forcing->force);
      for (int a = 0; a < cell.n_nodes; a++) {
        HsVec2 test = hs_scale(weight, cell.gradient[k][a]);
        pressure_load[cell.nodes[a]] -= hs_dot(force, test);
        for (int b = a; b < cell.n_nodes; b++)
          block[a][b] -= hs_dot(cell.gradient[k][b], test);
      }
    }
    hs_matrix_add(matrix, c, &block[0][0], HS_CELL_NODES);
  }
}

/* The flux jumps between cells. A node gets the mean of its cells' values there, weighted by their areas. */
void hs_darcy_velocity(const HsStep *step, HsMotion *motion) {
  const HsMesh *mesh = step->mesh;
  const HsForcing *forcing = step->forcing;
  g_autofree double *areas = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    HsVec2 *flux = motion->flux + (gsize)c * cell.n_points, at_nodes[HS_CELL_NODES];
    double area = 0;
    for (int k = 0; k < cell.n_points; k++) {
      HsVec2 drive = hs_sub(hs_cell_vector(&cell, k, forcing->force), hs_cell_gradient(&cell, k, motion->pressure));
      flux[k] = hs_scale(hs_cell_value(&cell, k, forcing->mobility), drive);
      area += cell.weight[k];
    }
    points_to_nodes(mesh->order, flux, at_nodes);
    for (int a = 0; a < cell.n_nodes; a++) {
      motion->velocity[cell.nodes[a]] = hs_add_scaled(motion->velocity[cell.nodes[a]], area, at_nodes[a]);
      areas[cell.nodes[a]] += area;
    }
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    motion->velocity[i] = hs_scale(1 / areas[i], motion->velocity[i]);
}
