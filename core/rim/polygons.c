#include "rim/polygons.h"

#include "curves/polygon.h"
#include "rim/rim.h"

#include <string.h>

HsRim *polygons_of(const GPtrArray *loops) {
  g_autofree int *counts = g_new(int, loops->len);
  for (guint l = 0; l < loops->len; l++)
    counts[l] = (int)((GArray *)loops->pdata[l])->len;
  HsRim *polygons = rim_new(1, (int)loops->len, counts);
  for (guint l = 0; l < loops->len; l++)
    memcpy(rim_positions(polygons) + polygons->loop_start[l], ((GArray *)loops->pdata[l])->data,
           counts[l] * sizeof(HsVec2));
  return polygons;
}

gboolean *polygons_find_holes(const HsRim *polygons) {
  int n = polygons->n_loops;
  g_autofree HsVec2 *firsts = g_new(HsVec2, n);
  g_autofree gboolean *inside = g_new(gboolean, n);
  gboolean *hole = g_new0(gboolean, n);
  for (int l = 0; l < n; l++)
    firsts[l] = polygons->x[polygons->loop_start[l]];
  for (int l = 0; l < n; l++) {
    polygon_contains(rim_loop_size(polygons, l), polygons->x + polygons->loop_start[l], n, firsts, inside);
    for (int other = 0; other < n; other++)
      hole[other] ^= other != l && inside[other];
  }
  return hole;
}
