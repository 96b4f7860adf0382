/* Gmsh fills the chords of the rim with straight triangles. Where a curved edge bulges far into its triangle, the cell
 * inverts. Moving the vertices nearby usually mends that, and where they cannot move, new ones are put in. */
#include "mesh/repair.h"

#include "element/element.h"
#include "mesh/edge_table.h"

/* A mesh with a cell below the first quality is repaired, and its cells are then raised to the second if they can be.
 */
static const double UNUSABLE = 0.02, GOOD = 0.16;
enum { MOST_ROUNDS = 4, SWEEPS = 12, DIRECTIONS = 8, HALVINGS = 6 };

typedef struct {
  Mesh *mesh;
  int vertex;
  GArray *cells; /* those that have the vertex */
} Patch;

/* The least quality of the patch's cells once its vertex is at x. */
static double quality_with(const Patch *patch, HsVec2 x) {
  Mesh *mesh = patch->mesh;
  double least = INFINITY;
  mesh->x[patch->vertex] = x;
  for (guint k = 0; k < patch->cells->len; k++) {
    const int *cell = hs_mesh_cell(&mesh->view, g_array_index(patch->cells, int, k));
    for (int a = 0; a < 3; a++)
      if (cell[3 + a] >= mesh->view.rim.n_nodes)
        mesh->x[cell[3 + a]] = hs_between(mesh->x[cell[a]], mesh->x[cell[(a + 1) % 3]], 0.5);
    least = fmin(least, cell_quality(&mesh->view, cell));
  }
  return least;
}

/* A compass search for the place at which the vertex's worst cell is best. */
static void move_vertex(Mesh *mesh, int vertex, double reach) {
  g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(int));
  for (int c = 0; c < mesh->view.n_cells; c++)
    for (int a = 0; a < 3; a++)
      if (hs_mesh_cell(&mesh->view, c)[a] == vertex)
        g_array_append_val(cells, c);
  const Patch patch = {.mesh = mesh, .vertex = vertex, .cells = cells};
  HsVec2 best = mesh->x[vertex];
  double quality = quality_with(&patch, best);
  for (int halving = 0; halving < HALVINGS; halving++, reach /= 2)
    for (int k = 0; k < 3 * DIRECTIONS; k++) {
      HsVec2 x = hs_add_scaled(best, reach, hs_vec2(cos(2 * G_PI * k / DIRECTIONS), sin(2 * G_PI * k / DIRECTIONS)));
      double there = quality_with(&patch, x);
      best = there > quality ? x : best;
      quality = fmax(quality, there);
    }
  quality_with(&patch, best);
}

static void move_vertices(Mesh *mesh) {
  const HsMesh *view = &mesh->view;
  for (int sweep = 0; sweep < SWEEPS && hs_mesh_quality(view, NULL) < GOOD; sweep++)
    for (int c = 0; c < view->n_cells; c++) {
      const int *cell = hs_mesh_cell(view, c);
      for (int a = 0; a < 3 && cell_quality(view, cell) < GOOD; a++)
        if (cell[a] >= view->rim.n_nodes)
          move_vertex(mesh, cell[a], hs_distance(mesh->x[cell[(a + 1) % 3]], mesh->x[cell[(a + 2) % 3]]) / 2);
    }
}

/* Frees the poor cells that are pinned by their three vertices being on the rim. Returns whether there were any. */
static gboolean add_vertices(const HsMesh *mesh, Triangulation *triangulation) {
  g_autoptr(GHashTable) split = edge_table_new();
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *cell = hs_mesh_cell(mesh, c);
    for (int a = 0; a < 3 && cell_quality(mesh, cell) < UNUSABLE; a++) {
      int from = MIN(cell[a], cell[(a + 1) % 3]), to = MAX(cell[a], cell[(a + 1) % 3]);
      if (to < mesh->rim.n_nodes && cell[3 + a] >= mesh->rim.n_nodes && edge_table_get(split, from, to) < 0) {
        edge_table_set(split, from, to, 0);
        triangulation_split_edge(triangulation, from, to);
      }
    }
  }
  return g_hash_table_size(split) > 0;
}

Mesh *mesh_new_curved(const HsRim *rim, Triangulation *triangulation, GError **error) {
  if (rim->order == 1)
    return mesh_new(rim, triangulation, error);
  triangulation_split_ears(triangulation, rim);
  for (int round = 0;; round++) {
    g_autoptr(Mesh) mesh = mesh_new(rim, triangulation, error);
    if (mesh && (round > 0 || hs_mesh_quality(&mesh->view, NULL) < UNUSABLE))
      move_vertices(mesh);
    if (!mesh || hs_mesh_quality(&mesh->view, NULL) >= UNUSABLE || round == MOST_ROUNDS)
      return g_steal_pointer(&mesh);
    for (guint i = 0; i < triangulation->points->len; i++)
      g_array_index(triangulation->points, HsVec2, i) = mesh->x[i];
    if (!add_vertices(&mesh->view, triangulation))
      return g_steal_pointer(&mesh);
  }
}
