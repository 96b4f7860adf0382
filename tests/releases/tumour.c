/* The tumour of studies/tumour.yaml, with a Dirichlet solve of its own, as a user of the first release would write it.
 */
#include <heleshaw/coupling.h>
#include <heleshaw/fem.h>
#include <heleshaw/solver.h>

typedef struct {
  double growth, apoptosis;
} Tumour;

typedef struct {
  HsMatrix *matrix;
  HsSolver *solver;
} System;

/* The unknown is the nutrient less 1, which is zero on the rim. */
static gboolean solve_nutrient(const HsStep *step, double *excess, GError **error) {
  const HsMesh *mesh = step->mesh;
  int n_rim = mesh->rim.n_nodes, size = mesh->nodes_per_cell;
  System *system = hs_workspace_cache(step->workspace, "nutrient", sizeof *system);
  if (!system->matrix) {
    g_autofree int *unknowns = g_new(int, (gsize)size * mesh->n_cells);
    for (int k = 0; k < size * mesh->n_cells; k++)
      unknowns[k] = MAX(mesh->cells[k] - n_rim, -1);
    system->matrix = hs_matrix_new(step->workspace, HS_SYMMETRIC, mesh->n_nodes - n_rim, mesh->n_cells, size, unknowns);
    system->solver = hs_solver_new(step->workspace, 1, &system->matrix);
  }
  g_autofree double *load = g_new0(double, mesh->n_nodes);
  hs_matrix_clear(system->matrix);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    double block[HS_CELL_NODES][HS_CELL_NODES] = {{0}};
    for (int k = 0; k < cell.n_points; k++)
      for (int a = 0; a < size; a++) {
        load[cell.nodes[a]] -= cell.weight[k] * cell.basis[k][a];
        for (int b = 0; b < size; b++)
          block[a][b] +=
              cell.weight[k] * (hs_dot(cell.gradient[k][a], cell.gradient[k][b]) + cell.basis[k][a] * cell.basis[k][b]);
      }
    hs_matrix_add(system->matrix, c, &block[0][0], HS_CELL_NODES);
  }
  return hs_solver_solve(system->solver, load + n_rim, excess + n_rim, 1e-8, error);
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Tumour *self = data;
  g_autofree double *excess = g_new0(double, step->mesh->n_nodes);
  if (!solve_nutrient(step, excess, error))
    return FALSE;
  for (int c = 0; c < step->mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, step->mesh, c);
    for (int k = 0; k < cell.n_points; k++)
      for (int a = 0; a < cell.n_nodes; a++)
        forcing->inflow[cell.nodes[a]] +=
            cell.weight[k] * cell.basis[k][a] * self->growth * (1 + hs_cell_value(&cell, k, excess) - self->apoptosis);
  }
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Tumour, growth, REAL, "G", .required = TRUE),
    HS_PARAM(Tumour, apoptosis, REAL, "A", .fallback = "0.5"),
    {0},
};

static const HsCouplingOps operations = {.force = force};

HS_PLUGIN(HS_COUPLING, "tumour", operations, .summary = "growth on a nutrient", .size = sizeof(Tumour),
          .parameters = parameters);
