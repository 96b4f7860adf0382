#include "report/decimated_mesh.h"

/* The number of squares along a side of the first grid that is tried. Each further grid has three quarters as many. */
enum { FINEST_GRID = 1024 };

/* Merges the nodes in each square of a grid with `grid` squares to a side, or merges none if `grid` is 0. The first
 * node in a square represents the others, and rim nodes come first, so the rim keeps its position. Sets `new_index` for
 * each node of the full mesh, and returns whether few enough nodes are left. */
static gboolean cluster_nodes(DecimatedMesh *decimated, const HsMesh *mesh, int grid, int *new_index) {
  HsVec2 size = hs_sub(decimated->box.high, decimated->box.low);
  double scale = (grid - 1) / fmax(fmax(size.x, size.y), G_MINDOUBLE * FINEST_GRID);
  g_autofree int *representatives = g_new0(int, (gsize)grid *grid + 1);
  g_array_set_size(decimated->nodes, 0);
  for (int i = 0; i < mesh->n_nodes && decimated->nodes->len <= MAX_DECIMATED_NODES; i++) {
    HsVec2 at = hs_scale(scale, hs_sub(mesh->x[i], decimated->box.low));
    int *representative = &representatives[grid ? (int)fmin(at.y, grid - 1) * grid + (int)fmin(at.x, grid - 1) : 0];
    if (!grid || !*representative)
      *representative = (int)g_array_append_val(decimated->nodes, i)->len;
    new_index[i] = *representative - 1;
  }
  return decimated->nodes->len <= MAX_DECIMATED_NODES;
}

static void add_triangles(DecimatedMesh *decimated, const HsMesh *mesh, const int *new_index) {
  static const int whole[][3] = {{0, 1, 2}}, quarters[][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
  for (int c = 0; c < mesh->n_cells; c++)
    for (int t = 0; t < mesh->order * mesh->order; t++) {
      guint16 corners[3];
      for (int k = 0; k < 3; k++)
        corners[k] = (guint16)new_index[hs_mesh_cell(mesh, c)[(mesh->order == 1 ? whole : quarters)[t][k]]];
      if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0])
        g_array_append_vals(decimated->triangles, corners, 3);
    }
}

static void add_loops(DecimatedMesh *decimated, const HsRim *rim, const int *new_index) {
  for (int l = 0; l < rim->n_loops; l++) {
    guint start = decimated->loops->len;
    g_array_append_vals(decimated->loops, &(guint16){0}, 1);
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1] && decimated->loops->len - start <= G_MAXUINT16; i++)
      if (new_index[i] != new_index[rim->next[i]]) {
        g_array_append_vals(decimated->loops, &(guint16){(guint16)new_index[i]}, 1);
        g_array_append_vals(decimated->kinds, &(guint8){(guint8)rim->kind[i]}, 1);
      }
    g_array_index(decimated->loops, guint16, start) = (guint16)(decimated->loops->len - start - 1);
  }
}

DecimatedMesh decimate_mesh(const HsMesh *mesh) {
  DecimatedMesh decimated = {.box = box_widened(NO_BOX, mesh->n_nodes, mesh->x),
                             .nodes = g_array_new(FALSE, FALSE, sizeof(int)),
                             .triangles = g_array_new(FALSE, FALSE, sizeof(guint16)),
                             .loops = g_array_new(FALSE, FALSE, sizeof(guint16)),
                             .kinds = g_array_new(FALSE, FALSE, sizeof(guint8))};
  g_autofree int *new_index = g_new0(int, mesh->n_nodes);
  for (int grid = 0; !cluster_nodes(&decimated, mesh, grid, new_index);)
    grid = grid ? grid * 3 / 4 : FINEST_GRID;
  add_triangles(&decimated, mesh, new_index);
  add_loops(&decimated, &mesh->rim, new_index);
  return decimated;
}

void decimated_mesh_clear(DecimatedMesh *decimated) {
  g_array_unref(decimated->nodes);
  g_array_unref(decimated->triangles);
  g_array_unref(decimated->loops);
  g_array_unref(decimated->kinds);
}
