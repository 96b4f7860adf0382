#include "mesh/parts.h"

#include "rim/rim.h"

static gboolean keeps_loop(const HsMesh *mesh, const gboolean *is_kept, int loop) {
  return is_kept[mesh->drop[mesh->rim.loop_start[loop]]];
}

HsRim *mesh_rim_of_others(const HsMesh *mesh, const gboolean *is_kept, int **nodes) {
  g_autofree int *counts = g_new(int, mesh->rim.n_loops);
  int n_loops = 0;
  for (int l = 0; l < mesh->rim.n_loops; l++)
    if (!keeps_loop(mesh, is_kept, l))
      counts[n_loops++] = rim_loop_size(&mesh->rim, l);
  HsRim *rim = rim_new(mesh->order, n_loops, counts);
  *nodes = g_new0(int, rim->n_nodes);
  for (int i = 0, count = 0; i < mesh->rim.n_nodes; i++)
    if (!is_kept[mesh->drop[i]]) {
      rim_positions(rim)[count] = mesh->x[i];
      (*nodes)[count++] = i;
    }
  return rim;
}

/* One of the two meshes that are joined. */
typedef struct {
  const Mesh *mesh;
  const gboolean *takes_drop; /* NULL if all are taken */
  int *numbers;               /* by rim node or vertex: its number in the joined mesh */
} Source;

static gboolean takes_node(Source source, int node) {
  return !source.takes_drop || source.takes_drop[source.mesh->view.drop[node]];
}

static HsRim *join_rims(Source old, Source others) {
  const HsRim *old_rim = &old.mesh->view.rim;
  g_autofree int *counts = g_new(int, old_rim->n_loops), *own_loops = g_new(int, old_rim->n_loops);
  for (int l = 0, next_other = 0; l < old_rim->n_loops; l++) {
    gboolean is_old = takes_node(old, old_rim->loop_start[l]);
    own_loops[l] = is_old ? l : next_other++;
    counts[l] = rim_loop_size(is_old ? old_rim : &others.mesh->view.rim, own_loops[l]);
  }
  HsRim *rim = rim_new(old_rim->order, old_rim->n_loops, counts);
  for (int l = 0; l < old_rim->n_loops; l++) {
    Source source = takes_node(old, old_rim->loop_start[l]) ? old : others;
    for (int k = 0; k < counts[l]; k++) {
      int node = source.mesh->view.rim.loop_start[own_loops[l]] + k;
      rim_positions(rim)[source.numbers[node] = rim->loop_start[l] + k] = source.mesh->x[node];
    }
  }
  return rim;
}

static void add_cells(Triangulation *triangulation, Source source) {
  const HsMesh *mesh = &source.mesh->view;
  for (int i = mesh->rim.n_nodes; i < source.mesh->topology->first_dependent; i++)
    if (takes_node(source, i)) {
      source.numbers[i] = (int)triangulation->points->len;
      g_array_append_vals(triangulation->points, &mesh->x[i], 1);
    }
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    if (takes_node(source, nodes[0]))
      triangulation_add(triangulation, source.numbers[nodes[0]], source.numbers[nodes[1]], source.numbers[nodes[2]]);
  }
}

Mesh *mesh_replace_others(const Mesh *old, const gboolean *is_kept, const Mesh *others, GError **error) {
  g_autofree int *old_numbers = g_new0(int, old->topology->first_dependent),
                 *other_numbers = g_new0(int, others->topology->first_dependent);
  const Source kept = {.mesh = old, .takes_drop = is_kept, .numbers = old_numbers},
               renewed = {.mesh = others, .numbers = other_numbers};
  g_autoptr(HsRim) rim = join_rims(kept, renewed);
  g_autoptr(Triangulation) triangulation = triangulation_new(rim);
  add_cells(triangulation, kept);
  add_cells(triangulation, renewed);
  return mesh_new(rim, triangulation, error);
}
