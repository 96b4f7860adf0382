#include "outline/outline.h"

#include "curves/polygon.h"
#include "element/order.h"
#include "rim/clearance.h"
#include "rim/curves.h"
#include "rim/polygons.h"
#include "rim/rim.h"
#include "rim/sampling.h"

/* A curve is closed if its two ends are within this fraction of its size. */
static const double CLOSURE_TOLERANCE = 1e-4;
/* A loop is degenerate if its area is below this fraction of the square of its size. */
static const double LEAST_RELATIVE_AREA = 1e-9;

static guint point_hash(gconstpointer point) {
  g_autoptr(GBytes) bytes = g_bytes_new_static(point, sizeof(HsVec2));
  return g_bytes_hash(bytes);
}

static gboolean point_equal(gconstpointer a, gconstpointer b) {
  return hs_distance(*(const HsVec2 *)a, *(const HsVec2 *)b) == 0;
}

HsOutline *outline_new(void) {
  HsOutline *outline = g_new0(HsOutline, 1);
  outline->loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  outline->corners = g_hash_table_new_full(point_hash, point_equal, g_free, NULL);
  outline->origins = g_ptr_array_new();
  return outline;
}

void outline_free(HsOutline *outline) {
  g_ptr_array_unref(outline->loops);
  g_hash_table_unref(outline->corners);
  g_ptr_array_unref(outline->origins);
  g_clear_pointer(&outline->splines, g_ptr_array_unref);
  g_clear_pointer(&outline->imported, imported_mesh_free);
  g_free(outline);
}

void hs_outline_add_loop(HsOutline *outline, int n_points, const HsVec2 *points) {
  g_ptr_array_add(outline->loops, g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), points, n_points));
}

void outline_mark_corner(HsOutline *outline, HsVec2 point) {
  g_hash_table_add(outline->corners, g_memdup2(&point, sizeof point));
}

void hs_outline_add_polygon(HsOutline *outline, int n_points, const HsVec2 *points) {
  hs_outline_add_loop(outline, n_points, points);
  for (int i = 0; i < n_points; i++)
    outline_mark_corner(outline, points[i]);
}

HsOutlineRole hs_outline_role(const HsOutline *outline) { return outline->role; }

void hs_outline_note_mask(HsOutline *outline, const char *file, int height) {
  outline->files.mask = g_intern_string(file);
  outline->files.mask_height = height;
}

void hs_outline_note_y_may_point_down(HsOutline *outline, const char *file) {
  outline->files.points = g_intern_string(file);
}

gboolean hs_outline_add_curve(HsOutline *outline, HsCurveFunc point, gpointer self, GError **error) {
  /* Divisible by 2 to 10, 12 and 16, so that the corners of a regular polygon fall on samples. */
  enum { SAMPLES = 10080 };
  g_autofree HsVec2 *points = g_new(HsVec2, SAMPLES + 1);
  for (int i = 0; i <= SAMPLES; i++)
    if (!point(self, 2 * G_PI * i / SAMPLES, &points[i], error))
      return FALSE;
  double opening = hs_distance(points[0], points[SAMPLES]);
  if (opening > CLOSURE_TOLERANCE * box_size(box_around(SAMPLES, points, 0)))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the curve is not closed: it is at (%g, %g) for s = 0 and at (%g, %g) for s = 2 pi", points[0].x,
                   points[0].y, points[SAMPLES].x, points[SAMPLES].y);
  hs_outline_add_loop(outline, SAMPLES, points);
  return TRUE;
}

/* Reverses loops where necessary, so that the fluid is on the left of each and a hole runs clockwise. */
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

/* The rim that a run of high order has written is followed along its own edges. */
static Spline *spline_of_loop(const HsOutline *outline, int n_points, const HsVec2 *points) {
  g_autofree gboolean *marked = g_new(gboolean, n_points);
  gboolean any = FALSE;
  for (int i = 0; i < n_points; i++)
    any |= marked[i] = g_hash_table_size(outline->corners) && g_hash_table_contains(outline->corners, &points[i]);
  g_autoptr(HsRim) rim = any ? NULL : rim_through_points(n_points, points, TRUE);
  if (!rim)
    return spline_new_with_corners(n_points, points, marked, GIVEN_CORNER);
  g_autoptr(GPtrArray) splines = rim_splines(rim);
  return g_ptr_array_steal_index(splines, 0);
}

gboolean outline_finish(HsOutline *outline, gboolean outside, int *culprit, GError **error) {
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
    if (fabs(hs_rim_loop_area(polygons, *culprit)) < LEAST_RELATIVE_AREA * size * size)
      return hs_fail(error, HS_ERROR_INPUT, "the outline encloses no area");
  }
  orient(polygons, outside);
  outline->splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  for (int l = 0; l < polygons->n_loops; l++)
    g_ptr_array_add(outline->splines,
                    spline_of_loop(outline, rim_loop_size(polygons, l), polygons->x + polygons->loop_start[l]));
  outline->polygon_area = hs_rim_area(polygons);
  return TRUE;
}

Path *outline_path(const HsOutline *outline, int loop) {
  g_autoptr(Sizes) any_size = sizes_new(INFINITY, 0);
  return path_new(spline_refine(outline->splines->pdata[loop], any_size));
}

HsRim *outline_rim(const HsOutline *outline, int order, int n_nodes) {
  return n_nodes == outline_imported_nodes(outline, order) ? imported_mesh_rim(outline->imported, order)
                                                           : splines_sample(outline->splines, order, n_nodes, NULL);
}

/* An outline has far more points than a rim has nodes, so the size is searched for only at one in this many. */
enum { POINTS_BETWEEN_SEARCHES = 8 };
/* Between two of those it is interpolated, if they are within this fraction of the size of one another. */
static const double NEARBY = 0.25;

static void append_sizes(const Spline *spline, Sizes *sizes, GArray *at_points) {
  double next_size = sizes_at(sizes, spline->points[0]);
  for (int first = 0; first < spline->n; first += POINTS_BETWEEN_SEARCHES) {
    int count = MIN(spline->n - first, POINTS_BETWEEN_SEARCHES);
    double size = next_size, length = 0;
    next_size = sizes_at(sizes, spline->points[(first + count) % spline->n]);
    for (int k = 0; k < count; k++)
      length += spline->length[first + k];
    for (int k = 0; k < count; k++) {
      double here = k == 0 || length < NEARBY * fmin(size, next_size) ? size + (next_size - size) * k / count
                                                                      : sizes_at(sizes, spline->points[first + k]);
      g_array_append_val(at_points, here);
    }
  }
}

HsRim *outline_spaced_rim(const HsOutline *outline, const HsRim *guide, const double *spacing) {
  g_autoptr(Sizes) sizes = sizes_new(INFINITY, size_growth(guide->order) / quadratic_spacing_factor(guide->order));
  for (int i = 0; i < guide->n_nodes; i++)
    sizes_add(sizes, (SizeSource){.place = guide->x[i], .radius = hs_rim_spacing(guide, i) / 2, .size = spacing[i]});
  g_autoptr(GPtrArray) splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  g_autoptr(GArray) at_points = g_array_new(FALSE, FALSE, sizeof(double));
  for (guint l = 0; l < outline->splines->len; l++) {
    Spline *spline = spline_refine(outline->splines->pdata[l], sizes);
    g_ptr_array_add(splines, spline);
    append_sizes(spline, sizes, at_points);
  }
  int n_edges = (int)round(splines_count_nodes(splines, (const double *)at_points->data) / guide->order);
  return splines_sample(splines, guide->order,
                        MAX(n_edges * guide->order, least_loop_nodes(guide->order) * guide->n_loops),
                        (const double *)at_points->data);
}

gboolean hs_outline_add_mesh(HsOutline *outline, int n_points, const HsVec2 *points, int n_cells, int nodes_per_cell,
                             const int *cells, GError **error) {
  g_autoptr(ImportedMesh) imported = imported_mesh_new(n_points, points, n_cells, nodes_per_cell, cells, error);
  if (!imported)
    return FALSE;
  for (guint l = 0; l < imported->loops->len; l++)
    g_ptr_array_add(outline->loops, imported_mesh_loop(imported, imported->loops->pdata[l], TRUE));
  if (!outline->imported)
    outline->imported = g_steal_pointer(&imported);
  return TRUE;
}

int outline_imported_nodes(const HsOutline *outline, int order) {
  const ImportedMesh *imported = outline->imported;
  /* The curved edges of a quadratic file are followed more closely by a new mesh than by its own cells at a high order.
   */
  if (!imported || imported->loops->len != outline->loops->len ||
      (is_high_order(order) && g_hash_table_size(imported->rim_midpoints)))
    return 0;
  int count = 0;
  for (guint l = 0; l < imported->loops->len; l++) {
    int n_edges = (int)((GArray *)imported->loops->pdata[l])->len;
    /* A loop too coarse to stand for a curve, or that had repeated points, is sampled afresh. */
    int n_points = g_hash_table_size(imported->rim_midpoints) ? 2 * n_edges : n_edges;
    if (n_edges < least_loop_nodes(QUADRATIC) / QUADRATIC || (int)((GArray *)outline->loops->pdata[l])->len != n_points)
      return 0;
    count += order * n_edges;
  }
  return count;
}
