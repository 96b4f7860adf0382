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

enum { MOST_BASIS_FUNCTIONS = 17 };

/* Discrete harmonic functions, orthonormal on the rim. The first is the constant, so that a translation is exact. */
typedef struct {
  int count; /* of functions */
  int n_rim; /* the number of rim nodes */
  int n;     /* the number of nodes at which each function has values: the rim's, then the interior vertices */
  double values[];
} ReducedBasis;

static double *basis_function(ReducedBasis *basis, int k) { return basis->values + (gsize)k * basis->n; }

/* Subtracts from `residual`, on the rim, its projection onto the basis functions from `first` on, and adds the harmonic
 * extension of that projection to `extension`. Both arrays have all x components, and then all y components. Returns
 * the norm of the remaining residual. */
static double project_onto_basis(ReducedBasis *basis, int first, double *residual, double *extension) {
  for (gsize axis = 0; axis < 2; axis++)
    for (int k = first; k < basis->count; k++) {
      double coefficient = vector_dot(basis->n_rim, basis_function(basis, k), residual + axis * basis->n_rim);
      vector_add(basis->n_rim, residual + axis * basis->n_rim, -coefficient, basis_function(basis, k));
      vector_add(basis->n, extension + axis * basis->n, coefficient, basis_function(basis, k));
    }
  return sqrt(vector_dot(2 * basis->n_rim, residual, residual));
}

/* Adds a basis function for each of the two components of `residual`, by Gram-Schmidt and a Laplace solve. A component
 * whose norm is negligible is skipped. */
static gboolean extend_basis(ReducedBasis *basis, const Laplacian *laplacian, const double *residual, double negligible,
                             GError **error) {
  for (gsize axis = 0; axis < 2; axis++) {
    double *function = memset(basis_function(basis, basis->count), 0, basis->n * sizeof(double));
    memcpy(function, residual + axis * basis->n_rim, basis->n_rim * sizeof(double));
    for (int k = 0; k < basis->count; k++)
      vector_add(basis->n_rim, function, -vector_dot(basis->n_rim, function, basis_function(basis, k)),
                 basis_function(basis, k));
    double norm = sqrt(vector_dot(basis->n_rim, function, function));
    if (norm <= negligible)
      continue;
    for (int i = 0; i < basis->n_rim; i++)
      function[i] /= norm;
    if (!extend(laplacian, basis->n_rim, function, error))
      return FALSE;
    basis->count++;
  }
  return TRUE;
}

static void reset_basis(ReducedBasis *basis) {
  basis->count = 1;
  for (int i = 0; i < basis->n; i++)
    basis->values[i] = 1 / sqrt(basis->n_rim);
}

/* A residual is negligible if it would move a node by less than the shortest spacing divided by this, while the rim
 * moves by one radius. */
static const double RESIDUALS_IN_SPACING = 20;
/* The basis is extended when the residual is this many times the negligible one. What the basis leaves out therefore
 * adds up to at most a tenth of the shortest spacing. */
static const double EXTENSION_THRESHOLD = 2;
/* One component of the residual is negligible below the negligible residual divided by this. */
static const double COMPONENT_MARGIN = 2;

gboolean harmonic_follow(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *rim_velocity, double dt,
                         gboolean may_extend_basis, Mesh *mesh, GError **error) {
  const HsRim *rim = &mesh->view.rim;
  int n_rim = rim->n_nodes, n = mesh->topology->first_dependent;
  if (n == n_rim)
    return TRUE;
  Laplacian *laplacian = hs_workspace_cache(workspace, "hs.harmonic", sizeof *laplacian);
  if (!laplacian->factor && !build_laplacian(laplacian, workspace, fresh, error))
    return FALSE;
  ReducedBasis *basis = hs_workspace_memory(workspace, "hs.harmonic.known",
                                            sizeof(ReducedBasis) + sizeof(double[MOST_BASIS_FUNCTIONS]) * n);
  basis->n_rim = n_rim;
  basis->n = n;
  if (basis->count == 0 || (may_extend_basis && basis->count + 2 > MOST_BASIS_FUNCTIONS))
    reset_basis(basis);

  g_autofree double *residual = g_new0(double, 2 * (gsize)n_rim), *velocity = g_new0(double, 2 * (gsize)n);
  for (int i = 0; i < n_rim; i++) {
    residual[i] = rim_velocity[i].x;
    residual[n_rim + i] = rim_velocity[i].y;
  }
  double negligible = sqrt(vector_dot(2 * n_rim, residual, residual) / n_rim) * rim_least_spacing(rim) /
                      hs_rim_radius(rim) / RESIDUALS_IN_SPACING;
  int old_count = basis->count;
  if (project_onto_basis(basis, 0, residual, velocity) > EXTENSION_THRESHOLD * negligible && may_extend_basis) {
    if (!extend_basis(basis, laplacian, residual, negligible / COMPONENT_MARGIN, error))
      return FALSE;
    project_onto_basis(basis, old_count, residual, velocity);
  }
  for (int i = n_rim; i < n; i++)
    mesh->x[i] = hs_add_scaled(mesh->x[i], dt, hs_vec2(velocity[i], velocity[n + i]));
  return TRUE;
}
