#include "flow/oblique.h"

#include "element/edge.h"
#include "flow/laws.h"
#include "flow/local_basis.h"
#include "state/state.h"

/* An edge's block has the velocity at each of its nodes, and then the pressures. */
static HsMatrix *edge_matrix(const HsSystem *system, const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  int n = rim->order + 1;
  g_autofree int *unknowns = g_new(int, 3 * (gsize)n * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    for (int k = 0; k < 3 * n; k++)
      unknowns[3 * n * e + k] =
          k < 2 * n ? 2 * edge_node(rim, e, k / 2) + k % 2 : 2 * system->n_velocities + edge_node(rim, e, k - 2 * n);
  return hs_matrix_new(step->workspace, HS_GENERAL, system->n_unknowns, rim->n_edges, 3 * n, unknowns);
}

static void add_edge(const HsSystem *system, const HsStep *step, const HsVec2 *normals, int e, HsMatrix *matrix) {
  Edge edge;
  edge_at(&edge, &step->mesh->rim, e);
  int n = edge.n_nodes;
  double block[3 * MAX_EDGE_NODES][3 * MAX_EDGE_NODES] = {{0}};
  for (gsize a = 0; a < (gsize)n; a++) {
    int i = edge.nodes[a];
    RimSlopes slopes = step->forcing->laws->rim[i];
    HsVec2 normal = in_local_basis(system, i, normals[i]);
    for (int k = 0; k < edge.n_points; k++)
      for (int b = 0; b < n; b++) {
        double pressure =
            (b == (int)a ? slopes.by_pressure * hs_dot(edge.normal[k], normals[i]) : 0) -
            slopes.by_slide * step->forcing->mobility[i] / step->forcing->gap[i] * edge.per_length[k] * edge.ds[k][b];
        block[2 * a][2 * n + b] += edge.weight[k] * edge.basis[k][a] * pressure * normal.x;
        block[2 * a + 1][2 * n + b] += edge.weight[k] * edge.basis[k][a] * pressure * normal.y;
      }
  }
  hs_matrix_add(matrix, e, &block[0][0], 3 * MAX_EDGE_NODES);
}

HsMatrix *oblique_assemble(const HsSystem *system, const HsStep *step) {
  if (!step->state->model->has_oblique_law)
    return NULL;
  const HsRim *rim = &step->mesh->rim;
  HsMatrix **matrix = hs_workspace_cache(step->workspace, "hs.oblique", sizeof(HsMatrix *));
  if (!*matrix)
    *matrix = edge_matrix(system, step);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  hs_matrix_clear(*matrix);
  for (int e = 0; e < rim->n_edges; e++)
    if (hs_rim_edge_is_free(rim, e))
      add_edge(system, step, normals, e, *matrix);
  return *matrix;
}
