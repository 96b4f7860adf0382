#include "outline/imported.h"

#include "base/limits.h"
#include "element/edge.h"
#include "mesh/edge_table.h"
#include "mesh/repair.h"
#include "rim/clearance.h"
#include "rim/polygons.h"
#include "rim/rim.h"

void imported_mesh_free(ImportedMesh *imported) {
  g_array_unref(imported->points);
  g_array_unref(imported->triangles);
  g_ptr_array_unref(imported->loops);
  g_hash_table_unref(imported->rim_midpoints);
  g_free(imported);
}

static HsVec2 point_of(const ImportedMesh *imported, int number) {
  return g_array_index(imported->points, HsVec2, number);
}

/* Records a cell anticlockwise, with each of its directed sides and that side's middle point. */
static gboolean add_cell(ImportedMesh *imported, GHashTable *sides, const int *cell, int nodes_per_cell,
                         GError **error) {
  HsVec2 first = point_of(imported, cell[0]);
  double twice_area = hs_cross(hs_sub(point_of(imported, cell[1]), first), hs_sub(point_of(imported, cell[2]), first));
  if (!(fabs(twice_area) > 0))
    return hs_fail(error, HS_ERROR_INPUT, "the triangle at (%.6g, %.6g) has no area", first.x, first.y);
  static const int forward[] = {0, 1, 2, 3, 4, 5}, backward[] = {0, 2, 1, 5, 4, 3};
  const int *order = twice_area > 0 ? forward : backward;
  const int corners[] = {cell[order[0]], cell[order[1]], cell[order[2]]};
  g_array_append_vals(imported->triangles, corners, 1);
  for (int a = 0; a < 3; a++) {
    if (edge_table_get(sides, corners[a], corners[(a + 1) % 3]) >= 0)
      return hs_fail(error, HS_ERROR_INPUT, "triangles overlap near (%.6g, %.6g)", first.x, first.y);
    edge_table_set(sides, corners[a], corners[(a + 1) % 3], nodes_per_cell == 6 ? cell[order[3 + a]] : 0);
  }
  return TRUE;
}

/* Chains the boundary's sides into loops. A side is on the boundary if no triangle has it in the opposite direction. */
static gboolean find_loops(ImportedMesh *imported, GHashTable *sides, gboolean quadratic, GError **error) {
  int n_points = (int)imported->points->len;
  g_autofree int *next = g_new(int, n_points);
  for (int i = 0; i < n_points; i++)
    next[i] = -1;
  const int(*triangles)[3] = (const int(*)[3])imported->triangles->data;
  for (guint t = 0; t < imported->triangles->len; t++)
    for (int a = 0; a < 3; a++) {
      int from = triangles[t][a], to = triangles[t][(a + 1) % 3];
      if (edge_table_get(sides, to, from) >= 0)
        continue;
      if (next[from] >= 0)
        return hs_fail(error, HS_ERROR_INPUT, "the mesh's boundary touches itself at (%.6g, %.6g)",
                       point_of(imported, from).x, point_of(imported, from).y);
      next[from] = to;
      if (quadratic)
        edge_table_set(imported->rim_midpoints, from, to, edge_table_get(sides, from, to));
    }
  for (int first = 0; first < n_points; first++) {
    if (next[first] < 0)
      continue;
    GArray *loop = g_array_new(FALSE, FALSE, sizeof(int));
    for (int i = first; next[i] >= 0;) {
      g_array_append_val(loop, i);
      int following = next[i];
      next[i] = -1;
      i = following;
    }
    g_ptr_array_add(imported->loops, loop);
  }
  return TRUE;
}

GArray *imported_mesh_loop(const ImportedMesh *imported, const GArray *loop, gboolean with_midpoints) {
  GArray *points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (guint k = 0; k < loop->len; k++) {
    int from = g_array_index(loop, int, k);
    int middle = edge_table_get(imported->rim_midpoints, from, g_array_index(loop, int, (k + 1) % loop->len));
    g_array_append_val(points, g_array_index(imported->points, HsVec2, from));
    if (with_midpoints && middle >= 0)
      g_array_append_val(points, g_array_index(imported->points, HsVec2, middle));
  }
  return points;
}

/* With every triangle anticlockwise, the number that cover a point is the number of times that the boundary winds
 * round it. So they overlap if, and only if, the boundary crosses itself or a loop runs the wrong way for its depth of
 * nesting. */
static gboolean check_overlap(const ImportedMesh *imported, GError **error) {
  if (imported->loops->len == 0 || imported->loops->len > MAX_LOOPS)
    return TRUE;
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (guint l = 0; l < imported->loops->len; l++)
    g_ptr_array_add(loops, imported_mesh_loop(imported, imported->loops->pdata[l], FALSE));
  g_autoptr(HsRim) polygons = polygons_of(loops);
  Clearance clearance = rim_clearance(polygons, 0);
  if (clearance.crosses)
    return hs_fail(error, HS_ERROR_INPUT, "triangles overlap, or touch without sharing their nodes, near (%.6g, %.6g)",
                   clearance.crossing.x, clearance.crossing.y);
  g_autofree gboolean *hole = polygons_find_holes(polygons);
  for (int l = 0; l < polygons->n_loops; l++) {
    HsVec2 x = polygons->x[polygons->loop_start[l]];
    if ((hs_rim_loop_area(polygons, l) < 0) != hole[l])
      return hs_fail(error, HS_ERROR_INPUT,
                     "triangles overlap near (%.6g, %.6g), where one meshed surface lies on another; cut the inner one "
                     "out of the outer",
                     x.x, x.y);
  }
  return TRUE;
}

ImportedMesh *imported_mesh_new(int n_points, const HsVec2 *points, int n_cells, int nodes_per_cell, const int *cells,
                                GError **error) {
  g_autoptr(ImportedMesh) imported = g_new(ImportedMesh, 1);
  *imported = (ImportedMesh){.points = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), points, n_points),
                             .triangles = g_array_new(FALSE, FALSE, sizeof(int[3])),
                             .loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref),
                             .rim_midpoints = edge_table_new()};
  g_autoptr(GHashTable) sides = edge_table_new();
  for (gsize c = 0; c < (gsize)n_cells; c++)
    if (!add_cell(imported, sides, cells + c * nodes_per_cell, nodes_per_cell, error))
      return NULL;
  return find_loops(imported, sides, nodes_per_cell == 6, error) && check_overlap(imported, error)
             ? g_steal_pointer(&imported)
             : NULL;
}

HsRim *imported_mesh_rim(const ImportedMesh *imported, int order) {
  g_autofree int *counts = g_new0(int, imported->loops->len);
  for (guint l = 0; l < imported->loops->len; l++)
    counts[l] = order * (int)((GArray *)imported->loops->pdata[l])->len;
  HsRim *rim = rim_new(order, (int)imported->loops->len, counts);
  for (int l = 0; l < rim->n_loops; l++) {
    g_autoptr(GArray) points = imported_mesh_loop(imported, imported->loops->pdata[l], order == 2);
    g_autoptr(Spline) spline = spline_new((int)points->len, (const HsVec2 *)points->data, GIVEN_CORNER);
    HsVec2 *x = rim_positions(rim) + rim->loop_start[l];
    for (int k = 0; k < spline->n; k++) {
      *x++ = spline->points[k];
      for (int j = 1; spline->n < counts[l] && j < order; j++)
        *x++ = spline_point(spline, k, spline->length[k] * edge_node_parameter(order, j));
    }
  }
  return rim;
}

Mesh *imported_mesh_fill(const ImportedMesh *imported, const HsRim *rim, GError **error) {
  g_autoptr(Triangulation) triangulation = triangulation_new(rim);
  g_autofree int *numbers = g_new0(int, imported->points->len); /* by imported point: its node number plus one, or 0 */
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    const GArray *loop = imported->loops->pdata[rim->loop[i]];
    numbers[g_array_index(loop, int, (i - rim->loop_start[rim->loop[i]]) / rim->order)] = i + 1;
  }
  const int(*triangles)[3] = (const int(*)[3])imported->triangles->data;
  for (guint t = 0; t < imported->triangles->len; t++) {
    const int *corners = triangles[t];
    for (int a = 0; a < 3; a++)
      if (!numbers[corners[a]]) {
        g_array_append_val(triangulation->points, g_array_index(imported->points, HsVec2, corners[a]));
        numbers[corners[a]] = (int)triangulation->points->len;
      }
    triangulation_add(triangulation, numbers[corners[0]] - 1, numbers[corners[1]] - 1, numbers[corners[2]] - 1);
  }
  return mesh_new_curved(rim, triangulation, error);
}
