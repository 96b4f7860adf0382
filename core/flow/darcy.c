/* Darcy's law u = M (f - grad p), for schemes whose only unknown in the bulk is the pressure. */
#include "element/element.h"
#include "solver/vector.h"

#include <heleshaw/scheme.h>

HsMatrix *hs_darcy_matrix(const HsStep *step, int first_pressure) {
  const HsMesh *mesh = step->mesh;
  return hs_matrix_new_on_cells(step->workspace, HS_SYMMETRIC, first_pressure + mesh->n_nodes + mesh->rim.n_air, mesh,
                                first_pressure);
}

static gboolean has_force(const HsStep *step) {
  for (int i = 0; i < step->mesh->n_nodes; i++)
    if (step->forcing->force[i].x != 0 || step->forcing->force[i].y != 0)
      return TRUE;
  return FALSE;
}

void hs_darcy_assemble(const HsStep *step, HsMatrix *matrix, double *pressure_load) {
  gboolean is_forced = has_force(step);
  hs_matrix_clear(matrix);
  for (int c = 0; c < step->mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, step->mesh, IN_BULK, c);
    double minus_mobility[MAX_POINTS_PADDED];
    element_values(&cell, step->forcing->mobility, minus_mobility);
    vector_scale(cell.n_points, minus_mobility, -1);
    ElementMatrix block;
    element_matrix_clear(&block, &cell);
    element_add_diffusion(&cell, minus_mobility, &block);
    hs_matrix_add(matrix, c, block.entries, block.stride);
    if (!is_forced)
      continue;
    HsVec2 force[MAX_POINTS_PADDED];
    element_vectors(&cell, step->forcing->force, force);
    for (int k = 0; k < cell.n_points; k++)
      force[k] = hs_scale(minus_mobility[k], force[k]);
    element_test_gradients(&cell, force, pressure_load);
  }
}

/* The flux jumps between cells. A node gets the mean of its cells' values there, weighted by their areas. */
void hs_darcy_velocity(const HsStep *step, HsMotion *motion) {
  if (!step->wants_flux && !step->wants_velocity)
    return;
  const HsMesh *mesh = step->mesh;
  g_autofree double *areas = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    HsVec2 *flux = motion->flux + (gsize)c * cell.n_points, force[MAX_POINTS_PADDED], gradient[MAX_POINTS_PADDED],
           at_nodes[MAX_NODES_PADDED];
    double mobility[MAX_POINTS_PADDED], area = 0;
    element_vectors(&cell, step->forcing->force, force);
    element_gradients(&cell, motion->pressure, gradient);
    element_values(&cell, step->forcing->mobility, mobility);
    for (int k = 0; k < cell.n_points; k++) {
      flux[k] = hs_scale(mobility[k], hs_sub(force[k], gradient[k]));
      area += cell.weight[k];
    }
    element_fit_nodes(&cell, flux, at_nodes);
    for (int a = 0; a < cell.n_nodes; a++) {
      motion->velocity[cell.nodes[a]] = hs_add_scaled(motion->velocity[cell.nodes[a]], area, at_nodes[a]);
      areas[cell.nodes[a]] += area;
    }
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    motion->velocity[i] = hs_scale(1 / areas[i], motion->velocity[i]);
}
