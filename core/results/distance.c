/* How far points lie from a smooth curve that is known by samples. */
#include "curves/arcs.h"
#include "curves/polygon.h"
#include "element/edge.h"
#include "rim/curves.h"
#include "rim/rim.h"

#include <gsl/gsl_fft_complex.h>
#include <heleshaw/points.h>

/* The range of the number of points for which trigonometric interpolation is tried. */
enum { FEWEST_FOR_FOURIER = 16, MOST_FOR_FOURIER = 2048 };
/* The trigonometric interpolant is sampled this many times as finely as the given points. */
enum { REFINEMENT = 8 };
/* Points resolve a curve if the top third of their spectrum is below this fraction of its largest coefficient. */
static const double NEGLIGIBLE_TAIL = 1e-7;
enum { PROJECTION_ITERATIONS = 6 };
/* A spline can bulge out of the box around its points, so that box is widened by its size over this number. */
static const double BOX_SIZE_OVER_MARGIN = 4;

static void transform(int n, HsVec2 *values, gsl_fft_direction direction) {
  gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(n);
  gsl_fft_complex_workspace *workspace = gsl_fft_complex_workspace_alloc(n);
  gsl_fft_complex_transform((double *)values, 1, n, table, workspace, direction);
  gsl_fft_complex_workspace_free(workspace);
  gsl_fft_complex_wavetable_free(table);
}

/* A closed spline through the points. If the points resolve the curve, the spline goes through finer samples of their
 * trigonometric interpolant, which is more accurate. */
static Spline *smooth_curve(int n, const HsVec2 *points) {
  if (n > MOST_FOR_FOURIER)
    return spline_new(n, points, COMPUTED_CORNER);
  g_autofree HsVec2 *spectrum = g_memdup2(points, n * sizeof(HsVec2)), *fine = g_new0(HsVec2, (gsize)REFINEMENT * n);
  transform(n, spectrum, gsl_fft_forward);
  double size = 0, tail = 0;
  for (int k = 0; k < n; k++) {
    int wavenumber = 2 * k < n ? k : k - n;
    size = fmax(size, k ? hs_norm(spectrum[k]) : 0);
    tail = fmax(tail, 3 * abs(wavenumber) > n ? hs_norm(spectrum[k]) : 0);
    fine[(wavenumber + REFINEMENT * n) % (REFINEMENT * n)] = hs_scale(1.0 / n, spectrum[k]);
  }
  if (n < FEWEST_FOR_FOURIER || tail > NEGLIGIBLE_TAIL * size)
    return spline_new(n, points, COMPUTED_CORNER);
  transform(REFINEMENT * n, fine, gsl_fft_backward);
  return spline_new(REFINEMENT * n, fine, COMPUTED_CORNER);
}

static double distance_to_segment(const Spline *spline, int segment, HsVec2 x) {
  double length = spline->length[segment], arc = length / 2;
  for (int iteration = 0; iteration < PROJECTION_ITERATIONS; iteration++) {
    HsVec2 tangent = hs_unit(hs_between(spline->leaving[segment], spline->arriving[segment], arc / length));
    arc = fmin(fmax(arc + hs_dot(hs_sub(x, spline_point(spline, segment, arc)), tangent), 0), length);
  }
  return hs_distance(x, spline_point(spline, segment, arc));
}

/* An open arc lies between two of its path's knots. */
static double distance_to_arc(const Arc *arc, HsVec2 x) {
  const Spline *spline = arc->path->spline;
  const double *knots = arc->path->knots;
  double least = INFINITY;
  for (int i = 0; i < spline->n; i++)
    if (knots[i] >= arc->from && knots[i] <= arc->to)
      least = MIN(least, hs_distance(x, spline->points[i]));
  /* No point of a segment is nearer than its start by more than its length. */
  for (int i = 0; i < spline->n; i++)
    if (knots[i] >= arc->from && knots[i] < arc->to && hs_distance(x, spline->points[i]) <= least + spline->length[i])
      least = fmin(least, distance_to_segment(spline, i, x));
  return least;
}

/* Does not count the point of NANs that marks an open curve. */
static guint count_points(const GArray *curve) {
  return curve->len - (curve->len > 0 && isnan(g_array_index(curve, HsVec2, curve->len - 1).x));
}

/* Only the edges that start within a few of their lengths of the nearest node can hold the nearest point. */
static double distance_to_edges(const HsRim *rim, HsVec2 x) {
  double least = INFINITY, basis[MAX_EDGE_NODES];
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    least = MIN(least, hs_distance(x, rim->x[i]));
  for (int e = 0; e < rim->n_edges; e++)
    if (hs_rim_edge_is_free(rim, e) && hs_distance(x, rim->x[edge_node(rim, e, 0)]) <= least + 2 * edge_chord(rim, e))
      least = fmin(least, hs_distance(x, edge_nearest(rim, e, x, basis)));
  return least;
}

/* A curve is a rim of high order, or else a single arc. */
typedef struct {
  HsRim *rim;
  GArray *arcs;
  Box box;
} Curve;

static void curve_clear(gpointer data) {
  Curve *curve = data;
  g_clear_pointer(&curve->rim, rim_free);
  g_clear_pointer(&curve->arcs, g_array_unref);
}

static gboolean curve_init(Curve *curve, const GArray *samples) {
  g_autoptr(GArray) points =
      g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), samples->data, count_points(samples));
  gboolean closed = points->len == samples->len || points->len < 2;
  if (closed && !clean_loop(points, NULL))
    return FALSE;
  int n = (int)points->len;
  const HsVec2 *x = (const HsVec2 *)points->data;
  *curve = (Curve){.rim = rim_through_points(n, x, closed),
                   .arcs = arcs_new(),
                   .box = box_around(n, x, box_size(box_around(n, x, 0)) / BOX_SIZE_OVER_MARGIN)};
  if (curve->rim)
    return TRUE;
  if (closed) {
    g_autoptr(Path) path = path_new(smooth_curve(n, x));
    arcs_add(curve->arcs, (Arc){.path = path, .to = path_period(path), .closed = TRUE, .first_node = -1});
  } else
    arcs_add_through(curve->arcs, n, x, FALSE, -1);
  return TRUE;
}

/* The distance from x to the nearest curve. The search starts with the curve that was `nearest` to the previous point,
 * after which the boxes rule out most others. */
static double distance_to_any(const GArray *curves, HsVec2 x, guint *nearest) {
  double least = INFINITY;
  for (guint k = 0, first = *nearest; k < curves->len; k++) {
    guint s = (first + k) % curves->len;
    const Curve *curve = &g_array_index(curves, Curve, s);
    if (box_distance(curve->box, x) >= least)
      continue;
    double distance =
        curve->rim ? distance_to_edges(curve->rim, x) : distance_to_arc(&g_array_index(curve->arcs, Arc, 0), x);
    *nearest = distance < least ? s : *nearest;
    least = fmin(least, distance);
  }
  return least;
}

double hs_points_distance(const GPtrArray *loops, const GPtrArray *curves) {
  g_autoptr(GArray) fitted = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(Curve)), curves->len);
  g_array_set_clear_func(fitted, curve_clear);
  for (guint l = 0; l < curves->len; l++)
    if (!curve_init(&g_array_index(fitted, Curve, l), curves->pdata[l]))
      return NAN;
  double largest = 0;
  for (guint l = 0, nearest = 0; l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    for (guint i = 0; i < count_points(loop); i++)
      largest = fmax(largest, distance_to_any(fitted, g_array_index(loop, HsVec2, i), &nearest));
  }
  return largest;
}

double hs_points_mismatch(const GPtrArray *loops, const GPtrArray *curves) {
  double distance = hs_points_distance(loops, curves);
  return loops->len < curves->len && !isnan(distance) ? fmax(distance, hs_points_distance(curves, loops)) : distance;
}

GPtrArray *hs_points_ahead(const GPtrArray *loops, HsVec2 direction, double least) {
  GPtrArray *ahead = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (guint l = 0; l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    g_autoptr(GArray) kept = g_array_new(FALSE, FALSE, sizeof(HsVec2));
    for (guint i = 0; i < loop->len; i++)
      if (!(hs_dot(g_array_index(loop, HsVec2, i), direction) < least))
        g_array_append_vals(kept, &g_array_index(loop, HsVec2, i), 1);
    if (count_points(kept) > 0)
      g_ptr_array_add(ahead, g_steal_pointer(&kept));
  }
  return ahead;
}
