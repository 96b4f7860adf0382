#include "loop/harmonic.h"

#include "solver/factor.h"

#include <string.h>

/* How a rim node's displacement pulls on an interior vertex. */
typedef struct {
  int vertex, rim_node;
  double weight;
} Pull;

typedef struct {
  Factor *factor;
  GArray *pulls;
} Laplacian;

static gboolean build(Laplacian *laplacian, HsWorkspace *workspace, const Mesh *fresh, GError **error) {
  const HsMesh *mesh = &fresh->view;
  int n_rim = mesh->rim.n_nodes;
  g_autofree int *unknowns = g_new(int, 3 * (gsize)mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 0; a < 3; a++)
      unknowns[3 * c + a] = hs_mesh_cell(mesh, c)[a] - n_rim;
  HsMatrix *matrix =
      hs_matrix_new(workspace, HS_SYMMETRIC, fresh->topology->first_midpoint - n_rim, mesh->n_cells, 3, unknowns);
  laplacian->pulls = workspace_keep(workspace, g_array_new(FALSE, FALSE, sizeof(Pull)), (GDestroyNotify)g_array_unref);
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    HsVec2 opposite[3];
    for (int a = 0; a < 3; a++)
      opposite[a] = hs_sub(mesh->x[nodes[(a + 2) % 3]], mesh->x[nodes[(a + 1) % 3]]);
    double block[3][3];
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++) {
        block[a][b] = hs_dot(opposite[a], opposite[b]) / (2 * hs_cross(opposite[0], opposite[1]));
        Pull pull = {nodes[a] - n_rim, nodes[b], -block[a][b]};
        if (nodes[a] >= n_rim && nodes[b] < n_rim)
          g_array_append_val(laplacian->pulls, pull);
      }
    hs_matrix_add(matrix, c, &block[0][0], 3);
  }
  Factor *factor = factor_new(workspace, 1, &matrix);
  if (factor_update(factor, error))
    laplacian->factor = factor;
  return laplacian->factor != NULL;
}

gboolean harmonic_follow(HsWorkspace *workspace, const Mesh *fresh, Mesh *mesh, GError **error) {
  int n_rim = mesh->view.rim.n_nodes, n = mesh->topology->first_midpoint - n_rim;
  if (n == 0)
    return TRUE;
  Laplacian *laplacian = hs_workspace_cache(workspace, "hs.harmonic", sizeof *laplacian);
  if (!laplacian->factor && !build(laplacian, workspace, fresh, error))
    return FALSE;
  g_autofree double *shift = g_new0(double, 2 * (gsize)n);
  for (guint k = 0; k < laplacian->pulls->len; k++) {
    Pull pull = g_array_index(laplacian->pulls, Pull, k);
    HsVec2 displacement = hs_sub(mesh->x[pull.rim_node], fresh->x[pull.rim_node]);
    shift[pull.vertex] += pull.weight * displacement.x;
    shift[n + pull.vertex] += pull.weight * displacement.y;
  }
  if (!factor_solve(laplacian->factor, 2, shift, error))
    return FALSE;
  for (int i = 0; i < n; i++)
    mesh->x[n_rim + i] = hs_add(fresh->x[n_rim + i], hs_vec2(shift[i], shift[n + i]));
  return TRUE;
}
