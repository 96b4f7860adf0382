#include "flow/uptake.h"

#include "element/element.h"
#include "flow/laws.h"
#include "quadrature/loads.h"
#include "solver/vector.h"
#include "state/formulas.h"
#include "state/state.h"

static gsize block_length(const HsMesh *mesh) { return (gsize)mesh->nodes_per_cell * mesh->nodes_per_cell; }

static double *blocks_to_edit(const HsMesh *mesh, HsForcing *forcing) {
  return (double *)g_array_set_size(forcing->laws->uptake, mesh->n_cells * block_length(mesh))->data;
}

static void add_product(const HsMesh *mesh, const double *blocks, double factor, const double *pressure, double *load) {
  int n = mesh->nodes_per_cell;
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    double local[MAX_NODES_PADDED];
    for (int a = 0; a < n; a++)
      local[a] = pressure[nodes[a]];
    for (int a = 0; a < n; a++, blocks += n)
      load[nodes[a]] += factor * vector_dot(n, blocks, local);
  }
}

/* Adds (c phi_a, phi_b) to each block, for a nodal c. */
static void add_weighted_masses(const HsMesh *mesh, const double *uptake, double *blocks) {
  int n = mesh->nodes_per_cell;
  for (int c = 0; c < mesh->n_cells; c++, blocks += block_length(mesh)) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    double at_points[MAX_POINTS_PADDED];
    element_values(&cell, uptake, at_points);
    for (gsize k = 0; k < (gsize)cell.n_points; k++) {
      const double *basis = cell.reference->basis.by_point + k * cell.reference->node_stride;
      for (gsize a = 0; a < (gsize)n; a++)
        vector_add(n, blocks + a * n, cell.weight[k] * at_points[k] * basis[a], basis);
    }
  }
}

/* A function in C is known at the nodes only. */
static gboolean linearize_at_nodes(HsFormula *formula, const HsStep *step, double *inflow, double *slopes,
                                   GError **error) {
  int n = step->mesh->n_nodes;
  g_autofree double *values = g_new(double, n);
  if (!hs_formula_at_nodes(formula, step->state, step->dt, n, values, error))
    return FALSE;
  hs_add_mass_product(step->mesh, 1, values, inflow);
  if (!hs_formula_slope_at_nodes(formula, step->state, HS_FIELD_PRESSURE, n, values, error))
    return FALSE;
  add_weighted_masses(step->mesh, values, slopes);
  return TRUE;
}

gboolean uptake_add_source(HsFormula *formula, const HsStep *step, HsForcing *forcing, GError **error) {
  const HsMesh *mesh = step->mesh;
  int length = (int)(mesh->n_cells * block_length(mesh));
  g_autofree double *slopes = g_new0(double, length);
  const LoadRequest request = {.formula = formula,
                               .support = IN_BULK,
                               .factor = 1,
                               .dt = step->dt,
                               .n_slopes = 1,
                               .slopes = &(LoadSlopes){.field = HS_FIELD_PRESSURE, .blocks = slopes},
                               .log = step->log};
  if (formula->expression ? !formula_scan_for_pulse(formula, step->state, step->dt, mesh->n_nodes, error) ||
                                !formula_add_loads(&request, step->state, forcing->inflow, error)
                          : !linearize_at_nodes(formula, step, forcing->inflow, slopes, error))
    return FALSE;
  add_product(mesh, slopes, -1, step->state->fields[HS_FIELD_PRESSURE], forcing->inflow);
  vector_add(length, blocks_to_edit(mesh, forcing), -1, slopes);
  return TRUE;
}

void uptake_add_nodal(const HsStep *step, HsForcing *forcing) {
  if (step->capabilities & HS_PRESSURE_TERMS && vector_norm(step->mesh->n_nodes, forcing->uptake) > 0)
    add_weighted_masses(step->mesh, forcing->uptake, blocks_to_edit(step->mesh, forcing));
}

HsMatrix *uptake_assemble(const HsSystem *system, const HsStep *step) {
  if (!(step->capabilities & HS_PRESSURE_TERMS))
    return NULL;
  const HsMesh *mesh = step->mesh;
  HsMatrix **matrix = hs_workspace_cache(step->workspace, "hs.uptake", sizeof(HsMatrix *));
  if (!*matrix)
    *matrix =
        hs_matrix_new_on_cells(step->workspace, step->state->model->gap.varies_in_place ? HS_GENERAL : HS_SYMMETRIC,
                               system->n_unknowns, mesh, 2 * system->n_velocities);
  hs_matrix_clear(*matrix);
  const GArray *blocks = step->forcing->laws->uptake;
  for (int c = 0; blocks->len && c < mesh->n_cells; c++) {
    ElementMatrix block;
    for (gsize k = 0; k < block_length(mesh); k++)
      block.entries[k] = -step->forcing->gap[hs_mesh_cell(mesh, c)[k / mesh->nodes_per_cell]] *
                         ((const double *)blocks->data)[c * block_length(mesh) + k];
    hs_matrix_add(*matrix, c, block.entries, mesh->nodes_per_cell);
  }
  return *matrix;
}

double *uptake_net_inflow(const HsMesh *mesh, const HsForcing *forcing, const double *pressure) {
  double *inflow = g_memdup2(forcing->inflow, mesh->n_nodes * sizeof(double));
  if (forcing->laws->uptake->len && pressure)
    add_product(mesh, (const double *)forcing->laws->uptake->data, -1, pressure, inflow);
  return inflow;
}

double uptake_of_cell(const HsMesh *mesh, const HsForcing *forcing, int cell) {
  const GArray *blocks = forcing->laws->uptake;
  double total = 0;
  for (gsize k = 0; blocks->len && k < block_length(mesh); k++)
    total += ((const double *)blocks->data)[cell * block_length(mesh) + k];
  return total;
}

double *uptake_of_drops(const HsMesh *mesh, const HsForcing *forcing) {
  double *totals = g_new0(double, mesh->n_drops);
  for (int c = 0; forcing->laws->uptake->len && c < mesh->n_cells; c++)
    totals[mesh->drop[hs_mesh_cell(mesh, c)[0]]] += uptake_of_cell(mesh, forcing, c);
  return totals;
}
