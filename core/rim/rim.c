/* The numbering and the storage of a rim's nodes. */
#include "rim/rim.h"

#include "chamber/channel.h"

#include <string.h>

HsRim *rim_new(int order, int n_loops, const int *counts) {
  int *start = g_new0(int, n_loops + 1);
  for (int l = 0; l < n_loops; l++)
    start[l + 1] = start[l] + counts[l];
  int n = start[n_loops];
  int *loop = g_new(int, n), *next = g_new(int, n), *previous = g_new(int, n);
  for (int l = 0; l < n_loops; l++)
    for (int i = start[l]; i < start[l + 1]; i++) {
      loop[i] = l;
      next[i] = i + 1 < start[l + 1] ? i + 1 : start[l];
      previous[next[i]] = i;
    }
  HsRim rim = {.order = order,
               .n_nodes = n,
               .n_edges = n / order,
               .n_loops = n_loops,
               .x = g_new0(HsVec2, n),
               .loop_start = start,
               .loop = loop,
               .next = next,
               .previous = previous,
               .kind = g_new0(HsRimKind, n)};
  return g_memdup2(&rim, sizeof rim);
}

HsRim *rim_copy(const HsRim *rim) {
  g_autofree int *counts = g_new(int, rim->n_loops);
  for (int l = 0; l < rim->n_loops; l++)
    counts[l] = rim_loop_size(rim, l);
  HsRim *copy = rim_new(rim->order, rim->n_loops, counts);
  memcpy(rim_positions(copy), rim->x, rim->n_nodes * sizeof(HsVec2));
  memcpy((HsRimKind *)copy->kind, rim->kind, rim->n_nodes * sizeof(HsRimKind));
  copy->n_air = rim->n_air;
  copy->air = rim->air;
  copy->trapped = rim->trapped;
  copy->walls = rim_walls_ref(rim->walls);
  return copy;
}

static void walls_clear(gpointer data) {
  struct HsRimWalls *walls = data;
  chamber_unref((Chamber *)walls->chamber);
  if (walls->owner) {
    rim_walls_unref(walls->owner);
    return;
  }
  g_array_unref(walls->dry_walls);
  g_free(walls->section);
  g_free(walls->along);
  g_free(walls->air);
  g_free(walls->trapped);
  g_free(walls->air_constant);
}

struct HsRimWalls *rim_walls_ref(struct HsRimWalls *walls) {
  return walls ? g_atomic_rc_box_acquire(walls) : NULL;
}

void rim_walls_unref(struct HsRimWalls *walls) {
  if (walls)
    g_atomic_rc_box_release_full(walls, walls_clear);
}

struct HsRimWalls *rim_walls_moved(struct HsRimWalls *walls, double travel) {
  struct HsRimWalls *moved = g_atomic_rc_box_dup(sizeof *walls, walls);
  Channel channel = walls->chamber->channel;
  channel.travel = travel;
  moved->chamber = channel_chamber(&channel);
  moved->owner = rim_walls_ref(walls->owner ? walls->owner : walls);
  return moved;
}

void rim_free(HsRim *rim) {
  g_free((gpointer)rim->x);
  g_free((gpointer)rim->loop_start);
  g_free((gpointer)rim->loop);
  g_free((gpointer)rim->next);
  g_free((gpointer)rim->previous);
  g_free((gpointer)rim->kind);
  rim_walls_unref(rim->walls);
  g_free(rim);
}

int rim_count_free_nodes(const HsRim *rim) {
  int count = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    count += rim->kind[i] == HS_RIM_FREE;
  return count;
}
