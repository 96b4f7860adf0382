#include "stepping/harmonic.h"

#include "rim/shape.h"
#include "solver/factor.h"
#include "solver/vector.h"
#include "solver/workspace.h"

#include <string.h>

/* The weight with which a rim node's value enters the equation of an interior vertex. */
typedef struct {
  int vertex, rim_node;
  double weight;
} RimWeight;

typedef struct {
  Factor *factor;
  GArray *rim_weights;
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
  if (factor_update(factor, TRUE, error))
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
  int n_rim = mesh->view.rim.n_nodes, n = mesh->topology->first_midpoint;
  Laplacian *laplacian = hs_workspace_cache(workspace, "hs.harmonic", sizeof *laplacian);
  g_autofree double *x = g_new0(double, n), *y = g_new0(double, n);
  for (int i = 0; i < n_rim; i++) {
    x[i] = moves[i].x;
    y[i] = moves[i].y;
  }
  if (n > n_rim && !((laplacian->factor || build(laplacian, workspace, fresh, error)) &&
                     extend(laplacian, n_rim, x, error) && extend(laplacian, n_rim, y, error)))
    return FALSE;
  for (int i = 0; i < n; i++)
    mesh->x[i] = hs_add(mesh->x[i], hs_vec2(x[i], y[i]));
  mesh_straighten(mesh);
  return TRUE;
}

enum { MOST_KNOWN = 17 };

/* Harmonic functions that are known, by their values at the vertices, and are orthonormal on the rim.
 * The first is the constant, so that a translation is exact. */
typedef struct {
  int count, n_rim, n;
  double values[];
} Known;

static double *known_function(Known *known, int k) { return known->values + (gsize)k * known->n; }

/* Moves the part of `rest` that is known into `extension`. Both have x, then y. Returns the norm of what is left. */
static double extend_known(Known *known, int first, double *rest, double *extension) {
  for (gsize axis = 0; axis < 2; axis++)
    for (int k = first; k < known->count; k++) {
      double share = vector_dot(known->n_rim, known_function(known, k), rest + axis * known->n_rim);
      vector_add(known->n_rim, rest + axis * known->n_rim, -share, known_function(known, k));
      vector_add(known->n, extension + axis * known->n, share, known_function(known, k));
    }
  return sqrt(vector_dot(2 * known->n_rim, rest, rest));
}

/* Adds the functions with these rim values, by Gram-Schmidt and a solve for each. */
static gboolean learn(Known *known, const Laplacian *laplacian, const double *rest, double negligible, GError **error) {
  for (gsize axis = 0; axis < 2; axis++) {
    double *function = memset(known_function(known, known->count), 0, known->n * sizeof(double));
    memcpy(function, rest + axis * known->n_rim, known->n_rim * sizeof(double));
    for (int k = 0; k < known->count; k++)
      vector_add(known->n_rim, function, -vector_dot(known->n_rim, function, known_function(known, k)),
                 known_function(known, k));
    double norm = sqrt(vector_dot(known->n_rim, function, function));
    if (norm <= negligible)
      continue;
    for (int i = 0; i < known->n_rim; i++)
      function[i] /= norm;
    if (!extend(laplacian, known->n_rim, function, error))
      return FALSE;
    known->count++;
  }
  return TRUE;
}

static void know_only_the_constant(Known *known) {
  known->count = 1;
  for (int i = 0; i < known->n; i++)
    known->values[i] = 1 / sqrt(known->n_rim);
}

gboolean harmonic_follow(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *rim_velocity, double dt,
                         gboolean may_extend_basis, Mesh *mesh, GError **error) {
  const HsRim *rim = &mesh->view.rim;
  int n_rim = rim->n_nodes, n = mesh->topology->first_midpoint;
  if (n == n_rim)
    return TRUE;
  Laplacian *laplacian = hs_workspace_cache(workspace, "hs.harmonic", sizeof *laplacian);
  if (!laplacian->factor && !build(laplacian, workspace, fresh, error))
    return FALSE;
  Known *known = hs_workspace_memory(workspace, "hs.harmonic.known", sizeof(Known) + sizeof(double[MOST_KNOWN]) * n);
  known->n_rim = n_rim;
  known->n = n;
  if (known->count == 0 || (may_extend_basis && known->count + 2 > MOST_KNOWN))
    know_only_the_constant(known);

  g_autofree double *rest = g_new0(double, 2 * (gsize)n_rim), *velocity = g_new0(double, 2 * (gsize)n);
  for (int i = 0; i < n_rim; i++) {
    rest[i] = rim_velocity[i].x;
    rest[n_rim + i] = rim_velocity[i].y;
  }
  /* What is left out adds up to at most a tenth of the shortest edge while the rim moves by one radius. */
  double negligible =
      sqrt(vector_dot(2 * n_rim, rest, rest) / n_rim) * rim_least_spacing(rim) / hs_rim_radius(rim) / 20;
  int n_known = known->count;
  if (extend_known(known, 0, rest, velocity) > 2 * negligible && may_extend_basis) {
    if (!learn(known, laplacian, rest, negligible / 2, error))
      return FALSE;
    extend_known(known, n_known, rest, velocity);
  }
  for (int i = n_rim; i < n; i++)
    mesh->x[i] = hs_add_scaled(mesh->x[i], dt, hs_vec2(velocity[i], velocity[n + i]));
  return TRUE;
}
