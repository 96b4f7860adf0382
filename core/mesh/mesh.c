#include "mesh/mesh.h"

#include "element/cell.h"
#include "element/edge.h"
#include "element/geometry.h"
#include "mesh/edge_table.h"
#include "rim/rim.h"

#include <string.h>

static void topology_clear(gpointer data) {
  Topology *topology = data;
  rim_free(topology->rim);
  g_free(topology->cells);
  g_free(topology->drop);
  g_free(topology->edge_ends);
  g_free(topology->frame_cells);
}

/* Whether the triangles tile the inside of the rim: each rim edge must bound one triangle, and each other edge two. */
static gboolean tiles(const HsRim *rim, const Triangulation *triangulation) {
  const int(*triangles)[3] = (const int(*)[3])triangulation->triangles->data;
  int n_triangles = (int)triangulation->triangles->len, n_points = (int)triangulation->points->len;
  g_autoptr(GHashTable) sides = edge_table_new();
  g_autofree gboolean *used = g_new0(gboolean, n_points);
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    edge_table_set(sides, rim_next_vertex(rim, i), i, 0);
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
    valid = valid && edge_table_get(sides, i, rim_next_vertex(rim, i)) == 0;
  for (int i = rim->n_nodes; i < n_points; i++)
    valid = valid && used[i];
  return valid;
}

/* Numbers the nodes within the sides of the cells. The table has the first node of each side that is known, and these
 * nodes rise along a rim edge. An interior edge is met first in the direction in which they rise, and then in the
 * other. */
static void number_side_nodes(Topology *topology, int n_cells, int per_cell) {
  const HsRim *rim = topology->rim;
  int order = rim->order;
  g_autoptr(GHashTable) first_nodes = edge_table_new();
  for (int i = 0; i < rim->n_nodes; i += order)
    edge_table_set(first_nodes, i, rim_next_vertex(rim, i), i + 1);
  topology->edge_ends = g_malloc0_n(3 * (gsize)n_cells / 2 + 1, sizeof(int[2]));
  for (int *cell = topology->cells; cell < topology->cells + (gsize)per_cell * n_cells; cell += per_cell)
    for (int side = 0; side < 3; side++) {
      int from = cell[side], to = cell[(side + 1) % 3], first = edge_table_get(first_nodes, from, to);
      int step = first >= rim->n_nodes ? -1 : 1;
      if (first < 0) {
        first = topology->first_dependent + topology->n_inner_edges * (order - 1);
        edge_table_set(first_nodes, to, from, first + order - 2);
        topology->edge_ends[topology->n_inner_edges][0] = from;
        topology->edge_ends[topology->n_inner_edges++][1] = to;
      }
      for (int j = 1; j < order; j++)
        cell[cell_side_node(order, side, j)] = first + step * (j - 1);
    }
}

/* Returns the number of nodes in the whole mesh. */
static int number_dependent_nodes(Topology *topology, int n_cells, int per_cell) {
  int order = topology->rim->order;
  if (order > 1)
    number_side_nodes(topology, n_cells, per_cell);
  int count = topology->first_dependent + topology->n_inner_edges * (order - 1);
  for (gsize c = 0; c < (gsize)n_cells; c++)
    for (int a = cell_boundary_nodes(order); a < per_cell; a++)
      topology->cells[c * per_cell + a] = count++;
  return count;
}

static int *subdivide_cells(const HsMesh *mesh) {
  int n_entries = 6 * quadratic_triangles_in_cell(mesh->order), *cells = g_new(int, (gsize)mesh->n_cells *n_entries);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int k = 0; k < n_entries; k++)
      cells[(gsize)c * n_entries + k] = hs_mesh_cell(mesh, c)[reference_cell(mesh->order)->quadratic_triangles[k]];
  return cells;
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
  int n_cells = (int)triangulation->triangles->len, per_cell = reference_cell(rim->order)->n_nodes;
  Topology *topology = g_atomic_rc_box_new0(Topology);
  topology->rim = rim_copy(rim);
  topology->first_dependent = (int)triangulation->points->len;
  topology->cells = g_new0(int, (gsize)n_cells *per_cell);
  for (gsize c = 0; c < (gsize)n_cells; c++)
    memcpy(topology->cells + c * per_cell, (const int *)triangulation->triangles->data + 3 * c, sizeof(int[3]));
  int n_nodes = number_dependent_nodes(topology, n_cells, per_cell);
  topology->drop = g_new0(int, n_nodes);

  Mesh *mesh = g_new(Mesh, 1);
  mesh->topology = topology;
  mesh->x = g_new(HsVec2, n_nodes);
  memcpy(mesh->x, triangulation->points->data, topology->first_dependent * sizeof(HsVec2));
  mesh->view = (HsMesh){.order = rim->order,
                        .n_nodes = n_nodes,
                        .n_cells = n_cells,
                        .nodes_per_cell = per_cell,
                        .x = mesh->x,
                        .cells = topology->cells,
                        .drop = topology->drop,
                        .rim = *topology->rim};
  mesh->view.rim.x = mesh->x;
  rim_walls_ref(mesh->view.rim.walls);
  mesh->view.n_drops = label_drops(&mesh->view, topology->drop);
  topology->frame_cells = is_high_order(rim->order) ? subdivide_cells(&mesh->view) : NULL;
  mesh_place_dependent_nodes(mesh);
  return mesh;
}

Mesh *mesh_copy(const Mesh *mesh) {
  Mesh *copy = g_memdup2(mesh, sizeof *mesh);
  copy->topology = g_atomic_rc_box_acquire(mesh->topology);
  geometry_share(&copy->view);
  rim_walls_ref(copy->view.rim.walls);
  copy->view.x = copy->view.rim.x = copy->x = g_memdup2(mesh->x, mesh->view.n_nodes * sizeof(HsVec2));
  return copy;
}

void mesh_free(Mesh *mesh) {
  g_atomic_rc_box_release_full(mesh->topology, topology_clear);
  geometry_release(&mesh->view);
  rim_walls_unref(mesh->view.rim.walls);
  g_free(mesh->x);
  g_free(mesh);
}

void mesh_set_travel(Mesh *mesh, double travel) {
  struct HsRimWalls *before = mesh->view.rim.walls;
  if (travel == mesh_travel(mesh))
    return;
  mesh->view.rim.walls = rim_walls_moved(before, travel);
  rim_walls_unref(before);
}

double mesh_travel(const Mesh *mesh) { return rim_chamber(&mesh->view.rim)->channel.travel; }

void mesh_forget_geometry(Mesh *mesh) { geometry_renew(&mesh->view); }

void mesh_place_dependent_nodes(Mesh *mesh) {
  const Topology *topology = mesh->topology;
  const Reference *cell = reference_cell(mesh->view.order), *edge = reference_edge(mesh->view.order);
  HsVec2 *x = mesh->x + topology->first_dependent;
  for (int e = 0; e < topology->n_inner_edges; e++)
    for (int j = 1; j < edge->order; j++)
      *x++ = hs_between(mesh->x[topology->edge_ends[e][0]], mesh->x[topology->edge_ends[e][1]], edge->nodes[j].x);
  for (int c = 0; x < mesh->x + mesh->view.n_nodes; c++) {
    CellMap map;
    cell_map_init(&map, &mesh->view, hs_mesh_cell(&mesh->view, c));
    for (int a = cell_boundary_nodes(cell->order); a < cell->n_nodes; a++)
      *x++ = hs_add(map.origin, cell_map_offset(&map, cell->nodes[a]));
  }
  mesh_forget_geometry(mesh);
}

HsMesh mesh_frame_view(const Mesh *mesh) {
  HsMesh view = mesh->view;
  if (!is_high_order(view.order))
    return view;
  view.n_cells *= quadratic_triangles_in_cell(view.order);
  view.order = view.rim.order = QUADRATIC;
  view.rim.n_edges = view.rim.n_nodes / QUADRATIC;
  view.nodes_per_cell = reference_cell(QUADRATIC)->n_nodes;
  view.cells = mesh->topology->frame_cells;
  view.is_subdivided = TRUE;
  view.seal = 0;
  return view;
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
