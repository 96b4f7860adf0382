#include "mesh/triangulation.h"

#include "element/edge.h"

Triangulation *triangulation_new(const HsRim *rim) {
  Triangulation *triangulation = g_new(Triangulation, 1);
  triangulation->points = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), rim->x, rim->n_nodes);
  triangulation->triangles = g_array_new(FALSE, FALSE, sizeof(int[3]));
  return triangulation;
}

void triangulation_free(Triangulation *triangulation) {
  g_array_unref(triangulation->points);
  g_array_unref(triangulation->triangles);
  g_free(triangulation);
}

void triangulation_add(Triangulation *triangulation, int a, int b, int c) {
  const HsVec2 *x = (const HsVec2 *)triangulation->points->data;
  gboolean anticlockwise = hs_cross(hs_sub(x[b], x[a]), hs_sub(x[c], x[a])) > 0;
  const int corners[] = {a, anticlockwise ? b : c, anticlockwise ? c : b};
  g_array_append_vals(triangulation->triangles, corners, 1);
}

/* Splits the one triangle that has the directed edge `from`-`to` into two, at the point `middle` on that edge. */
static void split_side(Triangulation *triangulation, int from, int to, int middle) {
  int(*triangles)[3] = (int(*)[3])triangulation->triangles->data;
  for (guint t = 0; t < triangulation->triangles->len; t++)
    for (int a = 0; a < 3; a++)
      if (triangles[t][a] == from && triangles[t][(a + 1) % 3] == to) {
        triangles[t][(a + 1) % 3] = middle;
        g_array_append_vals(triangulation->triangles, (const int[]){middle, to, triangles[t][(a + 2) % 3]}, 1);
        return;
      }
}

void triangulation_split_edge(Triangulation *triangulation, int from, int to) {
  int middle = (int)triangulation->points->len;
  HsVec2 x = hs_between(g_array_index(triangulation->points, HsVec2, from),
                        g_array_index(triangulation->points, HsVec2, to), 0.5);
  g_array_append_val(triangulation->points, x);
  split_side(triangulation, to, from, middle);
  split_side(triangulation, from, to, middle);
}

static gboolean is_rim_edge(const HsRim *rim, int from, int to) {
  return from < rim->n_nodes && to == rim_next_vertex(rim, from);
}

void triangulation_split_ears(Triangulation *triangulation, const HsRim *rim) {
  for (guint t = 0; t < triangulation->triangles->len; t++)
    for (int a = 0; a < 3; a++) {
      const int *corners = ((int(*)[3])triangulation->triangles->data)[t];
      int before = corners[a], tip = corners[(a + 1) % 3], after = corners[(a + 2) % 3];
      if (!is_rim_edge(rim, before, tip) || !is_rim_edge(rim, tip, after) || is_rim_edge(rim, after, before))
        continue;
      triangulation_split_edge(triangulation, before, after);
    }
}
