#include "mesh/outline.h"

#include "base/bounds.h"
#include "mesh/geometry.h"
#include "mesh/spline.h"

#include <string.h>

HsOutline *outline_new(void) {
  HsOutline *outline = g_new0(HsOutline, 1);
  outline->loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  return outline;
}

void outline_free(HsOutline *outline) {
  g_ptr_array_unref(outline->loops);
  g_clear_pointer(&outline->splines, g_ptr_array_unref);
  g_clear_pointer(&outline->offer, offer_free);
  g_free(outline);
}

void hs_outline_add_loop(HsOutline *outline, int n_points, const HsVec2 *points) {
  g_ptr_array_add(outline->loops, g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), points, n_points));
}

gboolean hs_outline_add_curve(HsOutline *outline, HsCurveFunc point, gpointer self, GError **error) {
  /* Divisible by 2 to 10, 12 and 16, so that the corners of a regular polygon fall on samples. */
  enum { SAMPLES = 10080 };
  g_autofree HsVec2 *points = g_new(HsVec2, SAMPLES + 1);
  for (int i = 0; i <= SAMPLES; i++)
    if (!point(self, 2 * G_PI * i / SAMPLES, &points[i], error))
      return FALSE;
  double opening = hs_distance(points[0], points[SAMPLES]);
  if (opening > 1e-4 * box_size(box_around(SAMPLES, points, 0)))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the curve is not closed: it is at (%g, %g) for s = 0 and at (%g, %g) for s = 2 pi", points[0].x,
                   points[0].y, points[SAMPLES].x, points[SAMPLES].y);
  hs_outline_add_loop(outline, SAMPLES, points);
  return TRUE;
}

gboolean clean_loop(GArray *loop, GError **error) {
  HsVec2 *x = (HsVec2 *)loop->data;
  for (guint i = 0; i < loop->len; i++)
    if (!(hs_norm(x[i]) < 1e30))
      return hs_fail(error, HS_ERROR_INPUT, "point %u of the outline is not finite, or beyond 1e30", i + 1);
  double size = loop->len ? box_size(box_around((int)loop->len, x, 0)) : 0;
  guint kept = MIN(loop->len, 1);
  for (guint i = 1; i < loop->len; i++)
    if (hs_distance(x[i], x[kept - 1]) > 1e-7 * size)
      x[kept++] = x[i];
  while (kept > 1 && hs_distance(x[0], x[kept - 1]) <= 1e-7 * size)
    kept--;
  g_array_set_size(loop, kept);
  if (kept < 3)
    return hs_fail(error, HS_ERROR_INPUT, "an outline needs three distinct points, and this one has %u", kept);
  if (size < 1e-30 || size < 1e-7 * hs_norm(x[0]))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the outline is too small (%g across, %g from the origin) for double precision", size,
                   hs_norm(x[0]));
  return TRUE;
}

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

/* A hole must run clockwise. */
static void orient(HsRim *polygons, gboolean outside) {
  g_autofree gboolean *hole = polygons_find_holes(polygons);
  HsVec2 *x = rim_positions(polygons);
  for (int l = 0; l < polygons->n_loops; l++) {
    if ((hs_rim_loop_area(polygons, l) < 0) == (hole[l] != outside))
      continue;
    for (int i = polygons->loop_start[l] + 1, j = polygons->loop_start[l + 1] - 1; i < j; i++, j--) {
      HsVec2 kept = x[i];
      x[i] = x[j];
      x[j] = kept;
    }
  }
}

gboolean outline_close(HsOutline *outline, gboolean outside, int *culprit, GError **error) {
  for (*culprit = 0; *culprit < (int)outline->loops->len; ++*culprit)
    if (!clean_loop(outline->loops->pdata[*culprit], error))
      return FALSE;
  g_autoptr(HsRim) polygons = polygons_of(outline->loops);
  Clearance clearance = rim_clearance(polygons, 0);
  if (clearance.crosses) {
    *culprit = clearance.crossing_loops[1];
    return hs_fail(error, HS_ERROR_INPUT, "the outline crosses or touches %s at (%.6g, %.6g)",
                   clearance.crossing_loops[0] == *culprit ? "itself" : "another", clearance.crossing.x,
                   clearance.crossing.y);
  }
  for (*culprit = 0; *culprit < polygons->n_loops; ++*culprit) {
    double size =
        box_size(box_around(rim_loop_size(polygons, *culprit), polygons->x + polygons->loop_start[*culprit], 0));
    if (fabs(hs_rim_loop_area(polygons, *culprit)) < 1e-9 * size * size)
      return hs_fail(error, HS_ERROR_INPUT, "the outline encloses no area");
  }
  orient(polygons, outside);
  outline->splines = splines_through(polygons, GIVEN_CORNER);
  outline->polygon_area = hs_rim_area(polygons);
  return TRUE;
}

HsRim *outline_rim(const HsOutline *outline, int order, int n_nodes) {
  return n_nodes == offer_rim_nodes(outline, order) ? offer_rim(outline->offer, order)
                                                    : splines_sample(outline->splines, order, n_nodes, NULL);
}

HsRim *outline_spaced_rim(const HsOutline *outline, const HsRim *guide, const double *spacing) {
  g_autoptr(Sizes) sizes = sizes_new(INFINITY);
  for (int i = 0; i < guide->n_nodes; i++)
    sizes_add(sizes, (SizeSource){.place = guide->x[i], .radius = hs_rim_spacing(guide, i) / 2, .size = spacing[i]});
  g_autoptr(GPtrArray) splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  g_autoptr(GArray) at_points = g_array_new(FALSE, FALSE, sizeof(double));
  for (guint l = 0; l < outline->splines->len; l++) {
    Spline *spline = spline_refine(outline->splines->pdata[l], sizes);
    g_ptr_array_add(splines, spline);
    for (int i = 0; i < spline->n; i++)
      g_array_append_vals(at_points, &(double){sizes_at(sizes, spline->points[i])}, 1);
  }
  int n_edges = (int)round(splines_count(splines, (const double *)at_points->data) / guide->order);
  return splines_sample(splines, guide->order, MAX(n_edges * guide->order, LOOP_NODES * guide->n_loops),
                        (const double *)at_points->data);
}

Mesh *outline_mesh(const HsOutline *outline, const HsRim *rim, double grading, GError **error) {
  return rim->n_nodes == offer_rim_nodes(outline, rim->order) ? offer_mesh(outline->offer, rim, error)
                                                              : mesh_generate(rim, grading, error);
}
