#include "mesh/triangulation.h"

#include "element/edge.h"

#include <string.h>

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

/* A triangle is a sliver if its height is below this fraction of its base. */
static const double SLIVER_HEIGHT = 0.02;

/* The signed height of the triangle over its longest side, as a fraction of that side. */
static double relative_height(HsVec2 a, HsVec2 b, HsVec2 c) {
  double base = fmax(hs_distance(a, b), fmax(hs_distance(b, c), hs_distance(c, a)));
  return hs_cross(hs_sub(b, a), hs_sub(c, a)) / (base * base);
}

double triangulation_least_height(const Triangulation *triangulation) {
  const HsVec2 *x = (const HsVec2 *)triangulation->points->data;
  const int(*triangles)[3] = (const int(*)[3])triangulation->triangles->data;
  double least = INFINITY;
  for (guint t = 0; t < triangulation->triangles->len; t++)
    least = fmin(least, relative_height(x[triangles[t][0]], x[triangles[t][1]], x[triangles[t][2]]));
  return least;
}

/* The corner of a triangle that is neither a nor b, or -1 unless it has both. */
static int third_corner(const int corners[3], int a, int b) {
  for (int k = 0; k < 3; k++)
    if (MIN(corners[(k + 1) % 3], corners[(k + 2) % 3]) == MIN(a, b) &&
        MAX(corners[(k + 1) % 3], corners[(k + 2) % 3]) == MAX(a, b))
      return corners[k];
  return -1;
}

/* Flips the side opposite to one corner of a sliver, if that gives two better triangles. Rounding may have reversed a
 * sliver, so its orientation is not relied on. */
static gboolean flip_side(Triangulation *triangulation, guint sliver, int corner) {
  const HsVec2 *x = (const HsVec2 *)triangulation->points->data;
  int(*triangles)[3] = (int(*)[3])triangulation->triangles->data;
  int tip = triangles[sliver][corner], a = triangles[sliver][(corner + 1) % 3], b = triangles[sliver][(corner + 2) % 3];
  for (guint t = 0; t < triangulation->triangles->len; t++) {
    int apex = t == sliver ? -1 : third_corner(triangles[t], a, b);
    if (apex < 0)
      continue;
    gboolean turns_left = relative_height(x[a], x[b], x[apex]) > 0;
    int first = turns_left ? a : b, last = turns_left ? b : a;
    if (fmin(relative_height(x[first], x[tip], x[apex]), relative_height(x[tip], x[last], x[apex])) < SLIVER_HEIGHT)
      return FALSE;
    memcpy(triangles[sliver], (const int[]){first, tip, apex}, sizeof *triangles);
    memcpy(triangles[t], (const int[]){tip, last, apex}, sizeof *triangles);
    return TRUE;
  }
  return FALSE;
}

/* Each flip removes a sliver and makes none. It can free another that lay behind it, hence the repeated passes. */
void triangulation_flip_slivers(Triangulation *triangulation) {
  const HsVec2 *x = (const HsVec2 *)triangulation->points->data;
  for (gboolean flipped = TRUE; flipped;) {
    flipped = FALSE;
    for (guint t = 0; t < triangulation->triangles->len; t++)
      for (int k = 0; k < 3; k++) {
        const int *corners = ((int(*)[3])triangulation->triangles->data)[t];
        HsVec2 tip = x[corners[k]], a = x[corners[(k + 1) % 3]], b = x[corners[(k + 2) % 3]];
        if (hs_dot(hs_sub(a, tip), hs_sub(b, tip)) < 0 && fabs(relative_height(tip, a, b)) < SLIVER_HEIGHT)
          flipped |= flip_side(triangulation, t, k);
      }
  }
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
