/* Gap drags (HsGapDrag) couple nodes that share no cell, and which nodes they couple changes as rims slide past one
 * another. Their matrix gets new blocks whenever that happens. */
#include "flow/terms.h"

#include "element/support.h"
#include "flow/bending.h"
#include "flow/boundary.h"
#include "flow/nodal_drag.h"
#include "flow/oblique.h"
#include "flow/uptake.h"
#include "solver/matrix.h"
#include "solver/solver.h"

#include <string.h>

/* A gap drag couples one node to the nodes of the edge that it faces. */
enum { MOST_NODES = 1 + MAX_EDGE_NODES };

/* Node 0 is the air gap's own node, and the others are those of the edge that it faces, or -1 if it faces a wall. */
static int node_of(const HsMesh *mesh, const HsGap *air_gap, int a) {
  return a == 0 ? air_gap->node : air_gap->edge < 0 ? -1 : element_node(mesh, ON_RIM, air_gap->edge, a - 1);
}

static GArray *list_unknowns(const HsStep *step) {
  const GArray *drags = step->forcing->gap_drags;
  GArray *unknowns = g_array_new(FALSE, FALSE, sizeof(int));
  for (guint d = 0; d < drags->len; d++)
    for (int a = 0; a < step->mesh->order + 2; a++) {
      int node = node_of(step->mesh, &g_array_index(drags, HsGapDrag, d).gap, a);
      g_array_append_vals(unknowns, (int[]){2 * node, 2 * node + 1}, 2);
    }
  return unknowns;
}

/* The basis functions of the edge across an air gap, at its nearest point. An HsGap has room for them only up to
 * order 2. */
static void facing_basis(const HsRim *rim, const HsGap *air_gap, double *basis) {
  if (is_high_order(rim->order))
    edge_nearest(rim, air_gap->edge, rim->x[air_gap->node], basis);
  else
    memcpy(basis, air_gap->basis, sizeof air_gap->basis);
}

/* The term is <beta closing(u), closing(v)>, where closing() is the speed at which the air gap closes. Each of two
 * facing rims contributes half of the term, and a rim that faces a wall contributes all of it. */
static void assemble_gap_drags(const HsSystem *system, const HsStep *step, HsMatrix *matrix) {
  const HsMesh *mesh = step->mesh;
  int size = 2 * (mesh->order + 2);
  g_autofree HsVec2 *areas = g_new(HsVec2, mesh->rim.n_nodes);
  hs_rim_area_gradient(&mesh->rim, areas);
  hs_matrix_clear(matrix);
  for (guint d = 0; d < step->forcing->gap_drags->len; d++) {
    const HsGapDrag *drag = &g_array_index(step->forcing->gap_drags, HsGapDrag, d);
    double closing[2 * MOST_NODES] = {0}, block[2 * MOST_NODES][2 * MOST_NODES], basis[MAX_EDGE_NODES] = {0};
    if (drag->gap.edge >= 0)
      facing_basis(&mesh->rim, &drag->gap, basis);
    for (int a = 0; a < (drag->gap.edge < 0 ? 1 : mesh->order + 2); a++) {
      int node = node_of(mesh, &drag->gap, a);
      HsVec2 first = system->directions ? system->directions[node] : hs_vec2(1, 0);
      HsVec2 part = hs_scale((a == 0 ? 1 : -basis[a - 1]) / step->forcing->gap[node], drag->gap.direction);
      closing[2 * (gsize)a] = hs_dot(first, part);
      closing[2 * a + 1] = hs_cross(first, part);
    }
    double weight =
        drag->beta * step->forcing->gap[drag->gap.node] * hs_norm(areas[drag->gap.node]) / (drag->gap.edge < 0 ? 1 : 2);
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        block[i][j] = weight * closing[i] * closing[j];
    hs_matrix_add(matrix, (int)d, &block[0][0], 2 * MOST_NODES);
  }
}

static void update_gap_drags(const HsSystem *system, const HsStep *step, const Terms *terms) {
  HsMatrix *matrix = terms->matrices[terms->count - 1];
  int n_drags = (int)step->forcing->gap_drags->len;
  g_autoptr(GArray) unknowns = list_unknowns(step);
  if (n_drags != matrix->n_blocks ||
      (n_drags && memcmp(unknowns->data, matrix->rows, unknowns->len * sizeof(int)) != 0)) {
    matrix_set_blocks(matrix, n_drags, (const int *)unknowns->data);
    solver_note_new_blocks(terms->solver);
  }
  if (n_drags)
    assemble_gap_drags(system, step, matrix);
}

const Terms *terms_get(const HsSystem *system, const HsStep *step, HsMatrix *first, const char *name) {
  Terms *terms = hs_workspace_cache(step->workspace, name, sizeof *terms);
  const Boundary *boundary = boundary_assemble(system, step);
  HsMatrix *bending = bending_assemble(system, step), *oblique = oblique_assemble(system, step),
           *uptake = uptake_assemble(system, step), *drag = nodal_drag_assemble(system, step);
  if (!terms->solver) {
    HsMatrix *gap_drags =
        hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, 0, 2 * (step->mesh->order + 2), NULL);
    HsMatrix *const all[] = {first,   system->cells, system->edges, boundary->nodes, boundary->edges, bending,
                             oblique, uptake,        drag,          gap_drags};
    for (gsize k = 0; k < G_N_ELEMENTS(all); k++)
      if (all[k])
        terms->matrices[terms->count++] = all[k];
    terms->solver = hs_solver_new(step->workspace, terms->count, terms->matrices);
  }
  update_gap_drags(system, step, terms);
  return terms;
}
