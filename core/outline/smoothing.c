/* Smoothing of outlines. A polygon is filtered in arc length by 2 G - G^2, where G is a Gaussian of the given width. G
 * alone would shrink every bend at second order in that width, and the combination cancels that term. */
#include "outline/outline.h"
#include "rim/areas.h"
#include "rim/clearance.h"
#include "rim/polygons.h"
#include "rim/rim.h"
#include "rim/shape.h"

#include <gsl/gsl_fft_complex.h>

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
/* A width that the user gives is refused if it is above the loop's length divided by this number. */
static const double GIVEN_LENGTH_OVER_WIDTH = 12;
/* The filter of the staircase fit has a length of this many widths, but at most MOST_FIT_LENGTH of the loop. */
static const double FIT_LENGTH_OVER_WIDTH = 3;
static const double MOST_FIT_LENGTH = 1. / 30;

/* How finely a loop is sampled for its Fourier transform. The last three numbers are powers of 2. */
enum {
  SAMPLES_PER_WIDTH = 16,
  SAMPLES_PER_PIXEL = 4,
  FEWEST_TRACED_SAMPLES = 64,
  FEWEST_GIVEN_SAMPLES = 2048,
  MOST_SAMPLES = 1 << 16,
};

static double side_length(int n, const HsVec2 *x, int i) { return hs_distance(x[i], x[i + 1 < n ? i + 1 : 0]); }

static HsVec2 *resample_evenly(int n, const HsVec2 *x, double length, int n_samples) {
  HsVec2 *samples = g_new(HsVec2, n_samples);
  double passed = 0;
  for (int k = 0, i = 0; k < n_samples; k++) {
    double arc = length * k / n_samples;
    while (i < n - 1 && passed + side_length(n, x, i) <= arc)
      passed += side_length(n, x, i++);
    samples[k] = hs_between(x[i], x[i + 1 < n ? i + 1 : 0], (arc - passed) / side_length(n, x, i));
  }
  return samples;
}

static double length_of(int n, const HsVec2 *x) {
  double length = 0;
  for (int i = 0; i < n; i++)
    length += side_length(n, x, i);
  return length;
}

static int count_samples(double wanted, int least) {
  int n_samples = least;
  while (n_samples < wanted && n_samples < MOST_SAMPLES)
    n_samples *= 2;
  return n_samples;
}

/* Multiplies each Fourier mode of a closed curve by its gain. `n` is a power of 2. */
static void filter(int n, HsVec2 *samples, const double *gains) {
  gsl_fft_complex_radix2_forward((double *)samples, 1, n);
  for (int k = 0; k < n; k++)
    samples[k] = hs_scale(gains[k], samples[k]);
  gsl_fft_complex_radix2_inverse((double *)samples, 1, n);
}

/* `width` is a fraction of the curve's length. */
static void smooth_samples(int n, HsVec2 *samples, double width) {
  g_autofree double *gains = g_new(double, n);
  for (int k = 0; k < n; k++) {
    double gaussian = exp(-pow(2 * G_PI * MIN(k, n - k) * width, 2) / 2);
    gains[k] = gaussian * (2 - gaussian);
  }
  filter(n, samples, gains);
}

static GArray *array_of(int n, const HsVec2 *x) {
  return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), x, n);
}

static GArray *smoothed(int n, const HsVec2 *x, double width, int least_samples) {
  double length = length_of(n, x);
  int n_samples = count_samples(SAMPLES_PER_WIDTH * length / width, least_samples);
  g_autofree HsVec2 *samples = resample_evenly(n, x, length, n_samples);
  smooth_samples(n_samples, samples, width / length);
  return array_of(n_samples, samples);
}

/* A filter does not remove the long waves of a staircase, as where a disc's rim runs along a row of pixels. But a
 * staircase also implies that the true curve is within half a pixel of it, along a row or a column. This function finds
 * the curve of least third derivative in that band, by the alternating direction method of multipliers, and then
 * smooths it. */
static GArray *fitted_to_staircase(int n_points, const HsVec2 *points, double width, double pixel) {
  const double half_band = 0.45 * pixel;
  enum { ITERATIONS = 300 };
  double length = length_of(n_points, points),
         filter_length = fmin(FIT_LENGTH_OVER_WIDTH * width / length, MOST_FIT_LENGTH);
  int n = count_samples(SAMPLES_PER_PIXEL * length / pixel, FEWEST_TRACED_SAMPLES);
  g_autofree HsVec2 *traced = resample_evenly(n_points, points, length, n),
                    *base = g_memdup2(traced, n * sizeof(HsVec2));
  g_autofree HsVec2 *normal = g_new(HsVec2, n), *x = g_new(HsVec2, n);
  g_autofree double *gains = g_new(double, n), *shift = g_new0(double, n), *multiplier = g_new0(double, n);
  smooth_samples(n, base, width / length);
  for (int i = 0; i < n; i++) {
    normal[i] = hs_unit(hs_right(hs_sub(base[(i + 1) % n], base[(i + n - 1) % n])));
    gains[i] = 1 / (1 + pow(2 * G_PI * MIN(i, n - i) * filter_length, 6));
  }
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    for (int i = 0; i < n; i++)
      x[i] = hs_add_scaled(base[i], shift[i] - multiplier[i], normal[i]);
    filter(n, x, gains);
    for (int i = 0; i < n; i++) {
      double wanted = hs_dot(hs_sub(x[i], base[i]), normal[i]) + multiplier[i];
      double middle = hs_dot(hs_sub(traced[i], base[i]), normal[i]);
      double slack = half_band * fmax(fabs(normal[i].x), fabs(normal[i].y));
      shift[i] = CLAMP(wanted, middle - slack, middle + slack);
      multiplier[i] = wanted - shift[i];
    }
  }
  for (int i = 0; i < n; i++)
    x[i] = hs_add_scaled(base[i], shift[i], normal[i]);
  smooth_samples(n, x, width / length);
  return array_of(n, x);
}

gboolean hs_outline_add_smoothed(HsOutline *outline, int n_points, const HsVec2 *points, double width, GError **error) {
  double length = length_of(n_points, points);
  if (width == 0 || !isnormal(length))
    hs_outline_add_loop(outline, n_points, points);
  else if (width > length / GIVEN_LENGTH_OVER_WIDTH)
    return hs_fail(error, HS_ERROR_INPUT, "smoothing over %g would erase an outline of length %g", width, length);
  else
    g_ptr_array_add(outline->loops, smoothed(n_points, points, width, FEWEST_GIVEN_SAMPLES));
  return TRUE;
}

/* Whether no two sides of the loops come close, and no tip has been drawn out into a cusp. */
static gboolean is_acceptable(const HsRim *rim, double pixel) {
  const double sharpest_turn = 0.5;
  Clearance clearance = rim_clearance(rim, LEAST_CLEARANCE * pixel);
  return !clearance.crosses &&
         fmin(clearance.narrowest[NECK].width, clearance.narrowest[AIR_GAP].width) >= LEAST_CLEARANCE * pixel &&
         fabs(hs_rim_turn(rim, rim_sharpest_node(rim))) < sharpest_turn;
}

double hs_outline_add_pixel_loops(HsOutline *outline, const GPtrArray *loops, double pixel) {
  g_autoptr(HsRim) traced = polygons_of(loops);
  g_autofree double *areas = rim_loop_areas(traced);
  for (double width = PIXEL_WIDTH * pixel;; width *= WIDTH_REDUCTION) {
    g_autoptr(GPtrArray) smooth = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (int l = 0; l < traced->n_loops; l++) {
      int n = rim_loop_size(traced, l);
      const HsVec2 *x = traced->x + traced->loop_start[l];
      double loop_width = fmin(width, length_of(n, x) / TRACED_LENGTH_OVER_WIDTH);
      g_ptr_array_add(smooth, loop_width == PIXEL_WIDTH * pixel ? fitted_to_staircase(n, x, loop_width, pixel)
                                                                : smoothed(n, x, loop_width, FEWEST_TRACED_SAMPLES));
    }
    g_autoptr(HsRim) rim = polygons_of(smooth);
    gboolean restored = hs_rim_restore_areas(rim, rim_positions(rim), areas, NULL);
    if (!(restored && is_acceptable(rim, pixel)) && width > LEAST_PIXEL_WIDTH * pixel)
      continue;
    for (int l = 0; l < rim->n_loops; l++)
      hs_outline_add_loop(outline, rim_loop_size(rim, l), rim->x + rim->loop_start[l]);
    return width;
  }
}
