/* Gmsh fills the chords of the rim with straight triangles. Where a curved edge bulges far into its triangle, the cell
 * inverts. Moving the vertices nearby usually mends that, and where they cannot move, new ones are put in. */
#include "mesh/repair.h"

#include "element/cell.h"
#include "mesh/edge_table.h"

/* A mesh is repaired if it has a cell whose quality is below this. */
static const double UNUSABLE_QUALITY = 0.02;
/* A repair raises the quality of every cell to this, if it can. */
static const double TARGET_QUALITY = 0.16;
enum {
  MOST_ROUNDS = 4,  /* of adding vertices */
  MOST_SWEEPS = 12, /* of moving vertices, in each round */
  DIRECTIONS = 8,   /* that the compass search tries */
  CIRCUITS = 3,     /* of all directions, at each step length */
  HALVINGS = 6,     /* of the step length */
};

/* A vertex and the cells around it. */
typedef struct {
  Mesh *mesh;
  int vertex;
  GArray *cells; /* ints: the cells that have the vertex */
} Patch;

/* Moves the patch's vertex to x, and returns the least quality of its cells. */
static double quality_with(const Patch *patch, HsVec2 x) {
  Mesh *mesh = patch->mesh;
  double least = INFINITY;
  mesh->x[patch->vertex] = x;
  for (guint k = 0; k < patch->cells->len; k++) {
    const int *cell = hs_mesh_cell(&mesh->view, g_array_index(patch->cells, int, k));

    least = fmin(least, cell_quality(&mesh->view, cell));
  }
  return least;
}

/* A compass search for the position of the vertex that maximises the least quality of its cells. */
static void move_vertex(Mesh *mesh, int vertex, double step_length) {
  g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(int));
  for (int c = 0; c < mesh->view.n_cells; c++)
    for (int a = 0; a < 3; a++)
      if (hs_mesh_cell(&mesh->view, c)[a] == vertex)
        g_array_append_val(cells, c);
  const Patch patch = {.mesh = mesh, .vertex = vertex, .cells = cells};
  HsVec2 best = mesh->x[vertex];
  double quality = quality_with(&patch, best);
  for (int halving = 0; halving < HALVINGS; halving++, step_length /= 2)
    for (int k = 0; k < CIRCUITS * DIRECTIONS; k++) {
      HsVec2 x =
          hs_add_scaled(best, step_length, hs_vec2(cos(2 * G_PI * k / DIRECTIONS), sin(2 * G_PI * k / DIRECTIONS)));
      double there = quality_with(&patch, x);
      best = there > quality ? x : best;
      quality = fmax(quality, there);
    }
  quality_with(&patch, best);
}

static void move_vertices(Mesh *mesh) {
  const HsMesh *view = &mesh->view;
  for (int sweep = 0; sweep < MOST_SWEEPS && hs_mesh_quality(view, NULL) < TARGET_QUALITY; sweep++)
    for (int c = 0; c < view->n_cells; c++) {
      const int *cell = hs_mesh_cell(view, c);
      for (int a = 0; a < 3 && cell_quality(view, cell) < TARGET_QUALITY; a++)
        if (cell[a] >= view->rim.n_nodes)
          move_vertex(mesh, cell[a], hs_distance(mesh->x[cell[(a + 1) % 3]], mesh->x[cell[(a + 2) % 3]]) / 2);
    }
  mesh_place_dependent_nodes(mesh);
}

/* Splits each interior edge of an unusable cell that has both its ends on the rim, since those ends cannot move.
 * Returns whether any edge was split. */
static gboolean add_vertices(const HsMesh *mesh, Triangulation *triangulation) {
  g_autoptr(GHashTable) split = edge_table_new();
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *cell = hs_mesh_cell(mesh, c);
    for (int a = 0; a < 3 && cell_quality(mesh, cell) < UNUSABLE_QUALITY; a++) {
      int from = MIN(cell[a], cell[(a + 1) % 3]), to = MAX(cell[a], cell[(a + 1) % 3]);
      if (to < mesh->rim.n_nodes && !cell_side_is_on_rim(mesh, cell, a) && edge_table_get(split, from, to) < 0) {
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
    if (mesh && (round > 0 || hs_mesh_quality(&mesh->view, NULL) < UNUSABLE_QUALITY))
      move_vertices(mesh);
    if (!mesh || hs_mesh_quality(&mesh->view, NULL) >= UNUSABLE_QUALITY || round == MOST_ROUNDS)
      return g_steal_pointer(&mesh);
    for (guint i = 0; i < triangulation->points->len; i++)
      g_array_index(triangulation->points, HsVec2, i) = mesh->x[i];
    if (!add_vertices(&mesh->view, triangulation))
      return g_steal_pointer(&mesh);
  }
}
