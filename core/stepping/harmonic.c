#include "stepping/harmonic.h"

#include "solver/factor.h"
#include "solver/workspace.h"

/* The weight with which a rim node's value enters the equation of an interior vertex. */
typedef struct {
  int vertex, rim_node;
  double weight;
} RimWeight;

typedef struct {
  Factor *factor;
  GArray *rim_weights;
} Laplacian;

static gboolean build_laplacian(Laplacian *laplacian, HsWorkspace *workspace, const Mesh *fresh, GError **error) {
  const HsMesh *mesh = &fresh->view;
  int n_rim = mesh->rim.n_nodes;
  g_autofree int *unknowns = g_new(int, 3 * (gsize)mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 0; a < 3; a++)
      unknowns[3 * c + a] = hs_mesh_cell(mesh, c)[a] - n_rim;
  HsMatrix *matrix =
      hs_matrix_new(workspace, HS_SYMMETRIC, fresh->topology->first_dependent - n_rim, mesh->n_cells, 3, unknowns);
  laplacian->rim_weights =
      workspace_keep(workspace, g_array_new(FALSE, FALSE, sizeof(RimWeight)), (GDestroyNotify)g_array_unref);
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    HsVec2 opposite[3];
    for (int a = 0; a < 3; a++)
      opposite[a] = hs_sub(mesh->x[nodes[(a + 2) % 3]], mesh->x[nodes[(a + 1) % 3]]);
    double block[3][3];
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++) {
        block[a][b] = hs_dot(opposite[a], opposite[b]) / (2 * hs_cross(opposite[0], opposite[1]));
        RimWeight entry = {.vertex = nodes[a] - n_rim, .rim_node = nodes[b], .weight = -block[a][b]};
        if (nodes[a] >= n_rim && nodes[b] < n_rim)
          g_array_append_val(laplacian->rim_weights, entry);
      }
    hs_matrix_add(matrix, c, &block[0][0], 3);
  }
  Factor *factor = factor_new(workspace, 1, &matrix);
  if (factor_update(factor, workspace_solvers(workspace)->depth, TRUE, error))
    laplacian->factor = factor;
  return laplacian->factor != NULL;
}

/* Fills in a function's values at the interior vertices, which must be zero, from those on the rim. */
static gboolean extend(const Laplacian *laplacian, int n_rim, double *function, GError **error) {
  for (guint k = 0; k < laplacian->rim_weights->len; k++) {
    RimWeight entry = g_array_index(laplacian->rim_weights, RimWeight, k);
    function[n_rim + entry.vertex] += entry.weight * function[entry.rim_node];
  }
  return factor_solve(laplacian->factor, function + n_rim, error);
}

gboolean harmonic_displace(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *moves, Mesh *mesh, GError **error) {
  int n_rim = mesh->view.rim.n_nodes, n = mesh->topology->first_dependent;
  Laplacian *laplacian = hs_workspace_cache(workspace, "hs.harmonic", sizeof *laplacian);
  g_autofree double *x = g_new0(double, n), *y = g_new0(double, n);
  for (int i = 0; i < n_rim; i++) {
    x[i] = moves[i].x;
    y[i] = moves[i].y;
  }
  if (n > n_rim && !((laplacian->factor || build_laplacian(laplacian, workspace, fresh, error)) &&
                     extend(laplacian, n_rim, x, error) && extend(laplacian, n_rim, y, error)))
    return FALSE;
  for (int i = 0; i < n; i++)
    mesh->x[i] = hs_add(mesh->x[i], hs_vec2(x[i], y[i]));
  mesh_place_dependent_nodes(mesh);
  return TRUE;
}
