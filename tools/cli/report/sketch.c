#include "report/sketch.h"

enum { FINEST_GRID = 1024 };

/* Sets `number`, by node of the mesh, to the node of the sketch that stands for it. Returns whether there are few
 * enough. A square's first node stands for it, so the rim keeps its place. With a grid of 0 each node stands for
 * itself. */
static gboolean gather(Sketch *sketch, const HsMesh *mesh, int grid, int *number) {
  HsVec2 size = hs_sub(sketch->box.high, sketch->box.low);
  double scale = (grid - 1) / fmax(fmax(size.x, size.y), G_MINDOUBLE * FINEST_GRID);
  g_autofree int *owners = g_new0(int, (gsize)grid *grid + 1);
  g_array_set_size(sketch->nodes, 0);
  for (int i = 0; i < mesh->n_nodes && sketch->nodes->len <= MOST_SKETCH_NODES; i++) {
    HsVec2 at = hs_scale(scale, hs_sub(mesh->x[i], sketch->box.low));
    int *owner = &owners[grid ? (int)fmin(at.y, grid - 1) * grid + (int)fmin(at.x, grid - 1) : 0];
    if (!grid || !*owner)
      *owner = (int)g_array_append_val(sketch->nodes, i)->len;
    number[i] = *owner - 1;
  }
  return sketch->nodes->len <= MOST_SKETCH_NODES;
}

static void add_triangles(Sketch *sketch, const HsMesh *mesh, const int *number) {
  static const int whole[][3] = {{0, 1, 2}}, quarters[][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
  for (int c = 0; c < mesh->n_cells; c++)
    for (int t = 0; t < mesh->order * mesh->order; t++) {
      guint16 corners[3];
      for (int k = 0; k < 3; k++)
        corners[k] = (guint16)number[hs_mesh_cell(mesh, c)[(mesh->order == 1 ? whole : quarters)[t][k]]];
      if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0])
        g_array_append_vals(sketch->triangles, corners, 3);
    }
}

static void add_loops(Sketch *sketch, const HsRim *rim, const int *number) {
  for (int l = 0; l < rim->n_loops; l++) {
    guint start = sketch->loops->len;
    g_array_append_vals(sketch->loops, &(guint16){0}, 1);
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1] && sketch->loops->len - start <= G_MAXUINT16; i++)
      if (number[i] != number[rim->next[i]]) {
        g_array_append_vals(sketch->loops, &(guint16){(guint16)number[i]}, 1);
        g_array_append_vals(sketch->kinds, &(guint8){(guint8)rim->kind[i]}, 1);
      }
    g_array_index(sketch->loops, guint16, start) = (guint16)(sketch->loops->len - start - 1);
  }
}

Sketch sketch_of(const HsMesh *mesh) {
  Sketch sketch = {.box = box_widened(NO_BOX, mesh->n_nodes, mesh->x),
                   .nodes = g_array_new(FALSE, FALSE, sizeof(int)),
                   .triangles = g_array_new(FALSE, FALSE, sizeof(guint16)),
                   .loops = g_array_new(FALSE, FALSE, sizeof(guint16)),
                   .kinds = g_array_new(FALSE, FALSE, sizeof(guint8))};
  g_autofree int *number = g_new0(int, mesh->n_nodes);
  for (int grid = 0; !gather(&sketch, mesh, grid, number);)
    grid = grid ? grid * 3 / 4 : FINEST_GRID;
  add_triangles(&sketch, mesh, number);
  add_loops(&sketch, &mesh->rim, number);
  return sketch;
}

void sketch_clear(Sketch *sketch) {
  g_array_unref(sketch->nodes);
  g_array_unref(sketch->triangles);
  g_array_unref(sketch->loops);
  g_array_unref(sketch->kinds);
}
