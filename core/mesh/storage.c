#include "mesh/storage.h"

#include "base/limits.h"
#include "chamber/channel.h"
#include "rim/air.h"
#include "rim/rim.h"

#include <string.h>

static void archive_channel(Archive *archive, Channel *channel) {
  archive_real(archive, "channel.fresh_travel", &channel->travel, REQUIRED_KEY);
  archive_real(archive, "channel.tail", &channel->tail, REQUIRED_KEY);
}

void mesh_save(const Mesh *as_made, Archive *archive) {
  const HsMesh *mesh = &as_made->view;
  g_autofree int *triangles = g_new(int, 3 * (gsize)mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++)
    memcpy(triangles + 3 * (gsize)c, hs_mesh_cell(mesh, c), sizeof(int[3]));
  archive_ints(archive, "loop_start", (int *)mesh->rim.loop_start, mesh->rim.n_loops + 1, REQUIRED_KEY);
  archive_ints(archive, "triangles", triangles, 3 * (gsize)mesh->n_cells, REQUIRED_KEY);
  archive_reals(archive, "fresh_positions", as_made->x, 2 * (gsize)as_made->topology->first_dependent, REQUIRED_KEY);
  if (!rim_is_in_chamber(&mesh->rim))
    return;
  archive_ints(archive, "wall_pieces", mesh->rim.walls->section, mesh->rim.n_nodes, REQUIRED_KEY);
  archive_reals(archive, "wall_parameters", mesh->rim.walls->along, mesh->rim.n_nodes, REQUIRED_KEY);
  archive_reals(archive, "air_constants", mesh->rim.walls->air_constant, mesh->rim.n_air, REQUIRED_KEY);
  if (chamber_follows(rim_chamber(&mesh->rim)))
    archive_channel(archive, &(Channel){.travel = mesh_travel(as_made), .tail = rim_chamber(&mesh->rim)->channel.tail});
}

/* The study's chamber, where it was when the stored mesh was made. */
static Chamber *load_chamber(Archive *archive, const Chamber *initial) {
  Channel channel = initial->channel;
  if (!chamber_follows(initial))
    return (Chamber *)chamber_ref(initial);
  archive_channel(archive, &channel);
  archive_require(archive, channel.tail >= 0 && channel_is_sound(&channel));
  return channel_chamber(archive_is_whole(archive) ? &channel : &initial->channel);
}

static gboolean load_walls(Archive *archive, const Chamber *initial, HsRim *rim) {
  g_autoptr(Chamber) chamber = load_chamber(archive, initial);
  g_autofree int *sections = g_new0(int, rim->n_nodes);
  g_autofree double *along = g_new0(double, rim->n_nodes);
  archive_ints(archive, "wall_pieces", sections, rim->n_nodes, REQUIRED_KEY);
  archive_reals(archive, "wall_parameters", along, rim->n_nodes, REQUIRED_KEY);
  for (int i = 0; i < rim->n_nodes; i++)
    archive_require(archive, sections[i] >= -1 && sections[i] < (int)chamber->sections->len &&
                                 sections[i] == sections[i - i % rim->order] && isfinite(along[i]));
  if (!archive_is_whole(archive))
    return FALSE;
  rim_set_walls(rim, chamber, g_steal_pointer(&sections), g_steal_pointer(&along));
  archive_reals(archive, "air_constants", rim->walls->air_constant, rim->n_air, REQUIRED_KEY);
  return archive_is_whole(archive);
}

Mesh *mesh_load(Archive *archive, int order, const Chamber *chamber) {
  gsize n_starts = 0, n_corners = 0, n_coordinates = 0;
  const int *starts = archive_view_ints(archive, "loop_start", &n_starts);
  const int *corners = archive_view_ints(archive, "triangles", &n_corners);
  const double *coordinates = archive_view_reals(archive, "fresh_positions", &n_coordinates);
  if (n_starts < 2 || n_starts > MAX_LOOPS + 1 || starts[0] != 0 || n_corners < 3)
    return NULL;
  g_autofree int *counts = g_new(int, n_starts);
  for (gsize l = 0; l + 1 < n_starts; l++) {
    if (starts[l + 1] < starts[l] + 3 * order || (gsize)starts[l + 1] > n_coordinates / 2 || starts[l + 1] % order)
      return NULL;
    counts[l] = starts[l + 1] - starts[l];
  }
  g_autoptr(HsRim) rim = rim_new(order, (int)n_starts - 1, counts);
  memcpy(rim_positions(rim), coordinates, rim->n_nodes * sizeof(HsVec2));
  if (chamber != chamber_open_plane() && !load_walls(archive, chamber, rim))
    return NULL;
  g_autoptr(Triangulation) triangulation = triangulation_new(rim);
  g_array_append_vals(g_array_set_size(triangulation->points, 0), coordinates, n_coordinates / 2);
  g_array_append_vals(triangulation->triangles, corners, n_corners / 3);
  return mesh_new(rim, triangulation, NULL);
}
