#include "mesh/mesh.h"

#include "element/element.h"
#include "mesh/edge_table.h"
#include "rim/rim.h"

#include <string.h>

static void topology_clear(gpointer data) {
  Topology *topology = data;
  rim_free(topology->rim);
  g_free(topology->cells);
  g_free(topology->drop);
  g_free(topology->midpoint_ends);
}

/* Whether the triangles tile the inside of the rim: each rim edge must bound one triangle, and each other edge two. */
static gboolean tiles(const HsRim *rim, const Triangulation *triangulation) {
  const int(*triangles)[3] = (const int(*)[3])triangulation->triangles->data;
  int n_triangles = (int)triangulation->triangles->len, n_points = (int)triangulation->points->len;
  g_autoptr(GHashTable) sides = edge_table_new();
  g_autofree gboolean *used = g_new0(gboolean, n_points);
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    edge_table_set(sides, rim->next[i + rim->order - 1], i, 0);
  for (int t = 0; t < n_triangles; t++)
    for (int a = 0; a < 3; a++) {
      int from = triangles[t][a];
      if (from < 0 || from >= n_points || (from < rim->n_nodes && from % rim->order))
        return FALSE;
      used[from] = TRUE;
      edge_table_set(sides, from, triangles[t][(a + 1) % 3], 0);
    }
  gboolean valid = (int)g_hash_table_size(sides) == rim->n_edges + 3 * n_triangles;
  for (int t = 0; t < n_triangles; t++)
    for (int a = 0; a < 3; a++)
      valid = valid && edge_table_get(sides, triangles[t][(a + 1) % 3], triangles[t][a]) == 0;
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    valid = valid && edge_table_get(sides, i, rim->next[i + rim->order - 1]) == 0;
  for (int i = rim->n_nodes; i < n_points; i++)
    valid = valid && used[i];
  return valid;
}

/* Numbers the mid-edge nodes of quadratic cells, and returns how many interior edges there are. */
static int add_midpoints(Topology *topology, int n_cells) {
  const HsRim *rim = topology->rim;
  g_autoptr(GHashTable) midpoints = edge_table_new();
  for (int i = 0; i < rim->n_nodes; i += 2)
    edge_table_set(midpoints, i, rim->next[i + 1], i + 1);
  topology->midpoint_ends = g_malloc_n(3 * (gsize)n_cells / 2 + 1, sizeof(int[2]));
  int count = 0;
  for (int *cell = topology->cells; cell < topology->cells + 6 * (gsize)n_cells; cell += 6)
    for (int a = 0; a < 3; a++) {
      int from = cell[a], to = cell[(a + 1) % 3];
      cell[3 + a] = edge_table_get(midpoints, from, to);
      if (cell[3 + a] >= 0)
        continue;
      cell[3 + a] = topology->first_midpoint + count;
      edge_table_set(midpoints, to, from, cell[3 + a]);
      topology->midpoint_ends[count][0] = from;
      topology->midpoint_ends[count++][1] = to;
    }
  return count;
}

static int root_of(int *parent, int node) {
  while (parent[node] != node)
    node = parent[node] = parent[parent[node]];
  return node;
}

/* Numbers the drops in the order of their first loops, so that a remesh keeps the numbering. Returns how many there
 * are. */
static int label_drops(const HsMesh *mesh, int *drop) {
  g_autofree int *parent = g_new(int, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    parent[i] = i;
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 1; a < mesh->nodes_per_cell; a++) {
      int one = root_of(parent, hs_mesh_cell(mesh, c)[0]), other = root_of(parent, hs_mesh_cell(mesh, c)[a]);
      parent[MAX(one, other)] = MIN(one, other);
    }
  int n_drops = 0;
  for (int i = 0; i < mesh->n_nodes; i++)
    drop[i] = root_of(parent, i) == i ? n_drops++ : drop[root_of(parent, i)];
  return n_drops;
}

Mesh *mesh_new(const HsRim *rim, const Triangulation *triangulation, GError **error) {
  if (!tiles(rim, triangulation)) {
    hs_fail(error, HS_ERROR_FAILED, "the triangles do not fill the rim");
    return NULL;
  }
  int n_cells = (int)triangulation->triangles->len, per_cell = 3 * rim->order;
  Topology *topology = g_rc_box_new0(Topology);
  topology->rim = rim_copy(rim);
  topology->first_midpoint = (int)triangulation->points->len;
  topology->cells = g_new0(int, (gsize)n_cells *per_cell);
  for (gsize c = 0; c < (gsize)n_cells; c++)
    memcpy(topology->cells + c * per_cell, (const int *)triangulation->triangles->data + 3 * c, sizeof(int[3]));
  int n_nodes = topology->first_midpoint + (rim->order == 2 ? add_midpoints(topology, n_cells) : 0);
  topology->drop = g_new0(int, n_nodes);

  Mesh *mesh = g_new(Mesh, 1);
  mesh->topology = topology;
  mesh->x = g_new(HsVec2, n_nodes);
  memcpy(mesh->x, triangulation->points->data, topology->first_midpoint * sizeof(HsVec2));
  mesh->view = (HsMesh){.order = rim->order,
                        .n_nodes = n_nodes,
                        .n_cells = n_cells,
                        .nodes_per_cell = per_cell,
                        .x = mesh->x,
                        .cells = topology->cells,
                        .drop = topology->drop,
                        .rim = *topology->rim};
  mesh->view.rim.x = mesh->x;
  mesh->view.n_drops = label_drops(&mesh->view, topology->drop);
  mesh_straighten(mesh);
  return mesh;
}

Mesh *mesh_copy(const Mesh *mesh) {
  Mesh *copy = g_memdup2(mesh, sizeof *mesh);
  copy->topology = g_rc_box_acquire(mesh->topology);
  copy->view.x = copy->view.rim.x = copy->x = g_memdup2(mesh->x, mesh->view.n_nodes * sizeof(HsVec2));
  return copy;
}

void mesh_free(Mesh *mesh) {
  g_rc_box_release_full(mesh->topology, topology_clear);
  g_free(mesh->x);
  g_free(mesh);
}

void mesh_straighten(Mesh *mesh) {
  const Topology *topology = mesh->topology;
  for (int i = topology->first_midpoint; i < mesh->view.n_nodes; i++) {
    const int *ends = topology->midpoint_ends[i - topology->first_midpoint];
    mesh->x[i] = hs_between(mesh->x[ends[0]], mesh->x[ends[1]], 0.5);
  }
}

double hs_mesh_quality(const HsMesh *mesh, HsVec2 *where) {
  double least = INFINITY;
  int worst = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    double quality = cell_quality(mesh, hs_mesh_cell(mesh, c));
    if (quality < least) {
      least = quality;
      worst = c;
    }
  }
  if (where)
    *where = cell_centre(mesh, worst);
  return least;
}
