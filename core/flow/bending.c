#include "flow/bending.h"

#include "element/edge.h"
#include "flow/local_basis.h"
#include "rim/curvature.h"

gboolean bending_check(const HsStep *step, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  for (int i = 0; step->capabilities & HS_BENDING && i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i))
      return hs_fail(error, step->time > 0 ? HS_ERROR_FAILED : HS_ERROR_INPUT,
                     "bending has no law for a contact point, and the rim meets a wall at (%.6g, %.6g); keep the rim "
                     "off the walls, as the coupling 'repulsion' does",
                     rim->x[i].x, rim->x[i].y);
  return TRUE;
}

void bending_add_pressure(const HsStep *step, double *pressure) {
  if (!(step->capabilities & HS_BENDING))
    return;
  const HsRim *rim = &step->mesh->rim;
  const double *modulus = step->forcing->bending;
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *curvature = g_new(double, rim->n_nodes), *of_translation = g_new(double, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  rim_weak_curvature(rim, step->contact_angle, curvature);
  g_autofree double *loads = rim_stiffness_product(rim, curvature);
  for (int i = 0; i < rim->n_nodes; i++) {
    loads[i] -= hs_norm(area_gradient[i]) * pow(curvature[i], 3) / 2;
    of_translation[i] = hs_dot(hs_state_drop_velocity(step->state, step->mesh->drop[i]), hs_unit(area_gradient[i]));
  }
  rim_remove_net_force(rim, area_gradient, loads);
  rim_apply_curvature_rate(rim, area_gradient, curvature, of_translation);
  for (int i = 0; i < rim->n_nodes; i++)
    of_translation[i] *= step->dt * modulus[i];
  rim_apply_curvature_rate(rim, area_gradient, curvature, of_translation);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i))
      pressure[i] += modulus[i] * loads[i] / hs_norm(area_gradient[i]) - of_translation[i];
}

/* The curvature at a vertex depends on both of its edges. So each edge has a block for its *patch*: the nodes of the
 * edge before it, and then its own. */
enum { MOST_PATCH_NODES = 2 * MAX_EDGE_NODES - 1 };

static int edge_before(const HsRim *rim, int edge) { return rim_previous_vertex(rim, rim->order * edge) / rim->order; }

static int patch_node(const HsRim *rim, int edge, int a) {
  return a < rim->order ? edge_node(rim, edge_before(rim, edge), a) : edge_node(rim, edge, a - rim->order);
}

static HsMatrix *patch_matrix(const HsSystem *system, const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  int size = 2 * (2 * rim->order + 1);
  g_autofree int *unknowns = g_new(int, (gsize)size * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    for (int k = 0; k < size; k++)
      unknowns[size * e + k] = 2 * patch_node(rim, e, k / 2) + k % 2;
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, rim->n_edges, size, unknowns);
}

/* Adds <phi_a', phi_b'> over one edge to row[b], for each of its nodes b. */
static void add_stiffness_row(const Edge *edge, int a, double *row) {
  for (int k = 0; k < edge->n_points; k++)
    for (int b = 0; b < edge->n_nodes; b++)
      row[b] += edge->weight[k] * edge->per_length[k] * edge->per_length[k] * edge->ds[k][a] * edge->ds[k][b];
}

/* The block has dt B L(u.n) L(v.n) at each node of the edge but its last, times that node's length. */
static void add_patch(const HsSystem *system, const HsStep *step, const HsVec2 *area_gradient, const double *curvature,
                      int e, HsMatrix *matrix) {
  const HsRim *rim = &step->mesh->rim;
  int p = rim->order, size = 2 * (2 * p + 1);
  Edge before, own;
  edge_at(&before, rim, edge_before(rim, e));
  edge_at(&own, rim, e);
  double block[2 * MOST_PATCH_NODES][2 * MOST_PATCH_NODES] = {{0}};
  for (int a = 0; a < p; a++) {
    int i = own.nodes[a];
    double length = hs_norm(area_gradient[i]), row[MOST_PATCH_NODES] = {0}, parts[2 * MOST_PATCH_NODES] = {0};
    if (a == 0)
      add_stiffness_row(&before, p, row);
    add_stiffness_row(&own, a, row + p);
    row[p + a] -= length * curvature[i] * curvature[i];
    for (int b = 0; b <= 2 * p; b++) {
      int j = patch_node(rim, e, b);
      HsVec2 normal = in_local_basis(system, j, hs_unit(area_gradient[j]));
      parts[2 * (gsize)b] = row[b] * normal.x / step->forcing->gap[j];
      parts[2 * b + 1] = row[b] * normal.y / step->forcing->gap[j];
    }
    for (int k = 0; k < size; k++)
      for (int l = k; l < size; l++)
        block[k][l] += step->dt * step->forcing->bending[i] * step->forcing->gap[i] / length * parts[k] * parts[l];
  }
  hs_matrix_add(matrix, e, &block[0][0], 2 * MOST_PATCH_NODES);
}

HsMatrix *bending_assemble(const HsSystem *system, const HsStep *step) {
  if (!(step->capabilities & HS_BENDING))
    return NULL;
  const HsRim *rim = &step->mesh->rim;
  HsMatrix **matrix = hs_workspace_cache(step->workspace, "hs.bending", sizeof(HsMatrix *));
  if (!*matrix)
    *matrix = patch_matrix(system, step);
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *curvature = g_new(double, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  rim_weak_curvature(rim, step->contact_angle, curvature);
  hs_matrix_clear(*matrix);
  for (int e = 0; e < rim->n_edges; e++)
    if (hs_rim_edge_is_free(rim, e))
      add_patch(system, step, area_gradient, curvature, e, *matrix);
  return *matrix;
}
