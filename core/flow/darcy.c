/* Darcy's law u = M (f - grad p), for schemes whose only unknown in the bulk is the pressure. */
#include "element/polynomials.h"
#include "flow/mobility.h"
#include "quadrature/subdivision.h"
#include "solver/matrix.h"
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

/* A point of the rule for a cell in which the mobility jumps, or has a narrow feature. */
typedef struct {
  double determinant; /* of the cell's map */
  HsVec2 gradients[MAX_NODES_PADDED], force;
} CellPoint;

static void cell_point_init(CellPoint *at, const HsStep *step, const Element *cell, const CellMap *map, HsVec2 point) {
  HsMat2 jacobian = cell_map_jacobian(map, point), inverse = hs_inverse(jacobian);
  double basis[MAX_NODES_PADDED];
  reference_basis(cell->reference, point, basis);
  reference_gradients(cell->reference, point, at->gradients);
  at->determinant = hs_det(jacobian);
  at->force = hs_vec2(0, 0);
  for (int a = 0; a < cell->n_nodes; a++) {
    HsVec2 g = at->gradients[a];
    at->gradients[a] = hs_vec2(g.x * inverse.xx + g.y * inverse.yx, g.x * inverse.xy + g.y * inverse.yy);
    at->force = hs_add_scaled(at->force, basis[a], step->forcing->force[cell->nodes[a]]);
  }
}

static void assemble_by_rule(const HsStep *step, const Element *cell, const GArray *rule, ElementMatrix *block,
                             double *pressure_load) {
  block->stride = cell->reference->node_stride;
  memset(block->entries, 0, (gsize)cell->n_nodes * block->stride * sizeof(double));
  CellMap map;
  cell_map_init(&map, step->mesh, cell->nodes);
  for (const RulePoint *point = (const RulePoint *)rule->data; point < (const RulePoint *)rule->data + rule->len;
       point++) {
    CellPoint at;
    cell_point_init(&at, step, cell, &map, point->point);
    for (int a = 0; a < cell->n_nodes; a++) {
      HsVec2 test = hs_scale(-point->weight * at.determinant, at.gradients[a]);
      pressure_load[cell->nodes[a]] += hs_dot(test, at.force);
      for (int b = a; b < cell->n_nodes; b++)
        block->entries[a * block->stride + b] += hs_dot(test, at.gradients[b]);
    }
  }
}

/* The polynomial that best fits the flux, at the cell's own points. It carries the same volume between the nodes. */
static void flux_by_rule(const HsStep *step, const Element *cell, const GArray *rule, const double *pressure,
                         HsVec2 *flux) {
  const Reference *reference = cell->reference;
  HsVec2 coefficients[MAX_NODES_PADDED] = {{0}};
  CellMap map;
  cell_map_init(&map, step->mesh, cell->nodes);
  for (const RulePoint *point = (const RulePoint *)rule->data; point < (const RulePoint *)rule->data + rule->len;
       point++) {
    CellPoint at;
    cell_point_init(&at, step, cell, &map, point->point);
    HsVec2 drive = at.force;
    double modes[MAX_NODES_PADDED];
    dubiner_values(reference->order, point->point, modes);
    for (int a = 0; a < cell->n_nodes; a++)
      drive = hs_add_scaled(drive, -pressure[cell->nodes[a]], at.gradients[a]);
    for (int m = 0; m < cell->n_nodes; m++)
      coefficients[m] = hs_add_scaled(coefficients[m], point->weight * modes[m], drive);
  }
  for (int k = 0; k < cell->n_points; k++) {
    flux[k] = hs_vec2(0, 0);
    for (int m = 0; m < cell->n_nodes; m++)
      flux[k] = hs_add_scaled(flux[k], reference->modes.by_point[k * reference->node_stride + m], coefficients[m]);
  }
}

void hs_darcy_assemble(const HsStep *step, HsMatrix *matrix, double *pressure_load) {
  gboolean is_forced = has_force(step);
  g_auto(Mobility) mobility = mobility_new(step);
  for (int c = 0; c < step->mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, step->mesh, IN_BULK, c);
    double minus_mobility[MAX_POINTS_PADDED];
    g_autoptr(GArray) rule = mobility_in_cell(&mobility, c, &cell, minus_mobility);
    ElementMatrix block;
    MatrixCombination sum = {1, {1}, block.entries};
    if (rule)
      assemble_by_rule(step, &cell, rule, &block, pressure_load);
    else {
      vector_scale(cell.n_points, minus_mobility, -1);
      sum = element_diffusion(&cell, minus_mobility, &block);
    }
    matrix_set_block(matrix, c, &sum);
    if (rule || !is_forced)
      continue;
    HsVec2 force[MAX_POINTS_PADDED];
    element_vectors(&cell, step->forcing->force, force);
    for (int k = 0; k < cell.n_points; k++)
      force[k] = hs_scale(minus_mobility[k], force[k]);
    element_test_gradients(&cell, force, pressure_load);
  }
  mobility_warn_of_jumps(&mobility);
}

static void flux_in_cell(Mobility *mobility, int index, const Element *cell, const double *pressure, gboolean is_forced,
                         HsVec2 *flux) {
  double at_points[MAX_POINTS_PADDED];
  g_autoptr(GArray) rule = mobility_in_cell(mobility, index, cell, at_points);
  if (rule) {
    flux_by_rule(mobility->step, cell, rule, pressure, flux);
    return;
  }
  HsVec2 force[MAX_POINTS_PADDED], gradient[MAX_POINTS_PADDED];
  if (is_forced)
    element_vectors(cell, mobility->step->forcing->force, force);
  element_gradients(cell, pressure, gradient);
  for (int k = 0; k < cell->n_points; k++)
    flux[k] = hs_scale(at_points[k], hs_sub(is_forced ? force[k] : hs_vec2(0, 0), gradient[k]));
}

/* The flux jumps between cells. A node gets the mean of its cells' values there, weighted by their areas. */
void hs_darcy_velocity(const HsStep *step, HsMotion *motion) {
  if (!step->wants_flux && !step->wants_velocity)
    return;
  const HsMesh *mesh = step->mesh;
  g_auto(Mobility) mobility = mobility_new(step);
  gboolean is_forced = has_force(step);
  g_autofree double *areas = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    HsVec2 *flux = motion->flux + (gsize)c * cell.n_points, at_nodes[MAX_NODES_PADDED];
    flux_in_cell(&mobility, c, &cell, motion->pressure, is_forced, flux);
    double area = 0;
    for (int k = 0; k < cell.n_points; k++)
      area += cell.weight[k];
    element_fit_nodes(&cell, flux, at_nodes);
    for (int a = 0; a < cell.n_nodes; a++) {
      motion->velocity[cell.nodes[a]] = hs_add_scaled(motion->velocity[cell.nodes[a]], area, at_nodes[a]);
      areas[cell.nodes[a]] += area;
    }
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    motion->velocity[i] = hs_scale(1 / areas[i], motion->velocity[i]);
}
