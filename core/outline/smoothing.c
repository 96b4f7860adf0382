/* Smoothing of outlines, and above all of those that were traced on pixels. */
#include "outline/edges.h"
#include "outline/filter.h"
#include "outline/outline.h"
#include "rim/areas.h"
#include "rim/clearance.h"
#include "rim/polygons.h"
#include "rim/rim.h"
#include "rim/shape.h"

/* The usual width of the smoothing of a traced outline, in pixels. */
static const double PIXEL_WIDTH = 3;
/* While the smoothed loops are not acceptable, the width is multiplied by this factor. */
static const double WIDTH_REDUCTION = 0.75;
/* The first width that is at most this many pixels is used whatever its result. */
static const double LEAST_PIXEL_WIDTH = 0.3;
/* Smoothing must leave two sides this many pixels apart. */
static const double LEAST_CLEARANCE = 0.3;
/* A traced loop is smoothed over at most its length divided by this number. */
static const double TRACED_LENGTH_OVER_WIDTH = 30;
/* The number for a stretch from one corner to the next. */
static const double STRETCH_LENGTH_OVER_WIDTH = 8;
/* A width that the user gives is refused if it is above the loop's length divided by this number. */
static const double GIVEN_LENGTH_OVER_WIDTH = 12;
enum { FEWEST_GIVEN_SAMPLES = 2048 };

static GPtrArray *loop_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref); }

gboolean hs_outline_add_smoothed(HsOutline *outline, int n_points, const HsVec2 *points, double width, GError **error) {
  Polygon polygon = {.n_sides = n_points, .x = points};
  double length = polygon_length(polygon);
  if (width == 0 || !isnormal(length))
    hs_outline_add_loop(outline, n_points, points);
  else if (width > length / GIVEN_LENGTH_OVER_WIDTH)
    return hs_fail(error, HS_ERROR_INPUT, "smoothing over %g would erase an outline of length %g", width, length);
  else
    g_ptr_array_add(outline->loops, polygon_smoothed(polygon, width, FEWEST_GIVEN_SAMPLES));
  return TRUE;
}

/* From here on, lengths are in pixels. */

/* A loop, or a stretch, in which the usual width is to be used is also fitted to its staircase. */
static GArray *without_staircase(Polygon polygon, double width) {
  double own_width =
      fmin(width, polygon_length(polygon) / (polygon.is_open ? STRETCH_LENGTH_OVER_WIDTH : TRACED_LENGTH_OVER_WIDTH));
  return (polygon.is_open ? width : own_width) == PIXEL_WIDTH
             ? polygon_fitted_to_staircase(polygon, own_width, 1)
             : polygon_smoothed(polygon, own_width, FEWEST_TRACED_SAMPLES);
}

/* Smooths each stretch of a loop from edges_find(). */
static GArray *with_edges_kept(const GArray *traced, double width) {
  const TracedPoint *points = (const TracedPoint *)traced->data;
  int n = (int)traced->len;
  g_autofree HsVec2 *x = g_new0(HsVec2, n + 1);
  g_autofree gboolean *firm = g_new0(gboolean, n + 1);
  for (int i = 0; i <= n; i++) {
    x[i] = points[i % n].x;
    firm[i] = points[i % n].is_straight;
  }
  GArray *loop = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (int first = 0, last = 1; last <= n; last++) {
    if (last < n && !points[last].is_corner)
      continue;
    Polygon stretch = {.n_sides = last - first, .x = x + first, .is_open = points[0].is_corner, .firm = firm + first};
    g_autoptr(GArray) smooth = stretch.n_sides > 1 ? without_staircase(stretch, width) : NULL;
    g_array_append_vals(loop, smooth ? (HsVec2 *)smooth->data : &x[first], smooth ? smooth->len - stretch.is_open : 1);
    first = last;
  }
  return loop;
}

static gboolean has_clearance(const HsRim *rim) {
  Clearance clearance = rim_clearance(rim, LEAST_CLEARANCE);
  return !clearance.crosses &&
         fmin(clearance.narrowest[NECK].width, clearance.narrowest[AIR_GAP].width) >= LEAST_CLEARANCE;
}

/* Appends the smoothed loops to `result`, each with the area that it had. Returns whether no two sides of them come
 * close, and no tip has been drawn out into a cusp. */
static gboolean smooth_wholly(const GPtrArray *loops, double width, GPtrArray *result) {
  const double sharpest_turn = 0.5;
  if (loops->len == 0)
    return TRUE;
  g_autoptr(HsRim) traced = polygons_of(loops);
  g_autofree double *areas = rim_loop_areas(traced);
  g_autoptr(GPtrArray) smooth = loop_list_new();
  for (int l = 0; l < traced->n_loops; l++)
    g_ptr_array_add(smooth,
                    without_staircase(
                        (Polygon){.n_sides = rim_loop_size(traced, l), .x = traced->x + traced->loop_start[l]}, width));
  g_autoptr(HsRim) rim = polygons_of(smooth);
  gboolean restored = hs_rim_restore_areas(rim, rim_positions(rim), areas, NULL);
  for (int l = 0; l < rim->n_loops; l++)
    g_ptr_array_add(result, g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), rim->x + rim->loop_start[l],
                                                rim_loop_size(rim, l)));
  return restored && has_clearance(rim) && rim_sharpest_turn(rim) < sharpest_turn;
}

static gboolean any_cross(const GPtrArray *loops) {
  g_autoptr(HsRim) rim = polygons_of(loops);
  return rim_clearance(rim, 0).crosses;
}

/* The smoothed loops, at the largest acceptable width. `angular` holds loops from edges_find(). */
static GPtrArray *smooth_together(const GPtrArray *round, const GPtrArray *angular, double *width) {
  for (*width = PIXEL_WIDTH;; *width *= WIDTH_REDUCTION) {
    g_autoptr(GPtrArray) smooth = loop_list_new();
    gboolean acceptable = smooth_wholly(round, *width, smooth);
    for (guint l = 0; l < angular->len; l++)
      g_ptr_array_add(smooth, with_edges_kept(angular->pdata[l], *width));
    if ((acceptable && !(angular->len && any_cross(smooth))) || *width <= LEAST_PIXEL_WIDTH)
      return g_steal_pointer(&smooth);
  }
}

static HsVec2 stretched(HsVec2 x, HsVec2 pixel) { return hs_vec2(x.x * pixel.x, x.y * pixel.y); }

static GArray *without_repeats(const GArray *loop) {
  GArray *kept = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  const HsVec2 *x = (const HsVec2 *)loop->data;
  for (guint i = 0; i < loop->len; i++)
    if (i == 0 || hs_distance(x[i], x[i - 1]) > 0)
      g_array_append_val(kept, x[i]);
  return g_array_set_size(kept, kept->len - (kept->len > 1 && hs_distance(x[0], x[loop->len - 1]) == 0));
}

double hs_outline_add_traced_loops(HsOutline *outline, const GPtrArray *loops, HsVec2 pixel, gboolean keep_edges) {
  g_autoptr(GPtrArray) round = loop_list_new();
  g_autoptr(GPtrArray) angular = loop_list_new();
  for (guint l = 0; l < loops->len; l++) {
    GArray *edges = keep_edges ? edges_find(loops->pdata[l]) : NULL;
    g_ptr_array_add(edges ? angular : round, edges ? edges : without_repeats(loops->pdata[l]));
    for (guint i = 0; edges && i < edges->len; i++)
      if (g_array_index(edges, TracedPoint, i).is_corner)
        outline_mark_corner(outline, stretched(g_array_index(edges, TracedPoint, i).x, pixel));
  }
  if (angular->len)
    outline->precision = fmax(outline->precision, fmin(pixel.x, pixel.y));
  double width = 0;
  g_autoptr(GPtrArray) smooth = smooth_together(round, angular, &width);
  for (guint l = 0; l < smooth->len; l++) {
    GArray *loop = smooth->pdata[l];
    for (guint i = 0; i < loop->len; i++)
      g_array_index(loop, HsVec2, i) = stretched(g_array_index(loop, HsVec2, i), pixel);
    g_ptr_array_add(outline->loops, g_array_ref(loop));
  }
  return width;
}

double hs_outline_add_pixel_loops(HsOutline *outline, const GPtrArray *loops, double pixel) {
  g_autoptr(GPtrArray) in_pixels = loop_list_new();
  for (guint l = 0; l < loops->len; l++) {
    GArray *loop = g_array_copy(loops->pdata[l]);
    for (guint i = 0; i < loop->len; i++)
      g_array_index(loop, HsVec2, i) = hs_scale(1 / pixel, g_array_index(loop, HsVec2, i));
    g_ptr_array_add(in_pixels, loop);
  }
  return pixel * hs_outline_add_traced_loops(outline, in_pixels, hs_vec2(pixel, pixel), FALSE);
}
