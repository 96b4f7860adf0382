#include "results/free_rim.h"

#include <heleshaw/mesh.h>
#include <heleshaw/points.h>
#include <heleshaw/text.h>

GPtrArray *free_rim_of(const GPtrArray *loops, const gint32 *kinds) {
  GPtrArray *curves = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (guint l = 0; l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    for (guint first = 0, end = 0; first < loop->len; first = ++end) {
      while (end < loop->len && kinds[end] == HS_NODE_FREE)
        end++;
      if (end == first)
        continue;
      GArray *curve = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                                          &g_array_index(loop, HsVec2, first), end - first);
      g_ptr_array_add(curves, curve->len < loop->len ? g_array_append_vals(curve, &(HsVec2){NAN, NAN}, 1) : curve);
    }
    kinds += loop->len;
  }
  return curves;
}

GPtrArray *hs_points_read_rim(const char *path, GError **error) {
  g_autoptr(GPtrArray) loops = hs_points_read(path, error);
  g_autofree char *text = loops ? hs_text_read(path, G_MAXINT, NULL) : NULL;
  g_auto(GStrv) lines = g_strsplit_set(text ? text : "", "\r\n", -1);
  if (!loops || !lines[0] || !g_str_has_suffix(g_strchomp(lines[0]), ",kind"))
    return g_steal_pointer(&loops);
  g_autoptr(GArray) kinds = g_array_new(FALSE, FALSE, sizeof(gint32));
  for (char **line = lines + 1; *line; line++)
    if (*g_strchomp(*line))
      g_array_append_vals(kinds,
                          &(gint32){g_str_has_suffix(*line, ",wall") || g_str_has_suffix(*line, ",port")
                                        ? HS_NODE_ON_WALL
                                        : HS_NODE_FREE},
                          1);
  guint n_points = 0;
  for (guint l = 0; l < loops->len; l++)
    n_points += ((const GArray *)loops->pdata[l])->len;
  return n_points == kinds->len ? free_rim_of(loops, (const gint32 *)kinds->data) : g_steal_pointer(&loops);
}
