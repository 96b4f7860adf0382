/* A polygon is filtered in arc length by 2 G - G^2, where G is a Gaussian of the given width. G alone would shrink
 * every bend at second order in that width, and the combination cancels that term. */
#include "outline/filter.h"

#include <gsl/gsl_fft_complex.h>

/* The filter of the staircase fit has a length of this many widths, but at most MOST_FIT_LENGTH of a closed loop. */
static const double FIT_LENGTH_OVER_WIDTH = 3;
static const double MOST_FIT_LENGTH = 1. / 30;

/* How finely a polygon is sampled for its Fourier transform. The last number is a power of 2. */
enum { SAMPLES_PER_WIDTH = 16, SAMPLES_PER_PIXEL = 4, MOST_SAMPLES = 1 << 16 };

/* How a polygon is sampled. An open one is continued by its reflection in an end, which doubles its period. */
typedef struct {
  int n;        /* of intervals, a power of 2 */
  int n_points; /* one more than that, for an open polygon */
  int n_modes;  /* of the Fourier transform */
  double length, period;
} Sampling;

static HsVec2 end_of_side(Polygon polygon, int i) {
  return polygon.x[i + 1 < polygon.n_sides || polygon.is_open ? i + 1 : 0];
}
static double side_length(Polygon polygon, int i) { return hs_distance(polygon.x[i], end_of_side(polygon, i)); }

double polygon_length(Polygon polygon) {
  double length = 0;
  for (int i = 0; i < polygon.n_sides; i++)
    length += side_length(polygon, i);
  return length;
}

static Sampling sampling_of(Polygon polygon, double spacing, int least) {
  double length = polygon_length(polygon);
  int n = least, copies = polygon.is_open ? 2 : 1;
  while (n < length / spacing && n < MOST_SAMPLES)
    n *= 2;
  return (Sampling){n, n + polygon.is_open, copies * n, length, copies * length};
}

/* `firm`, unless it is NULL, gets for each sample whether it lies on a firm side. */
static HsVec2 *resample_evenly(Polygon polygon, Sampling sampling, gboolean *firm) {
  HsVec2 *samples = g_new0(HsVec2, sampling.n_points);
  double passed = 0;
  for (int k = 0, i = 0; k < sampling.n; k++) {
    double arc = sampling.length * k / sampling.n;
    while (i < polygon.n_sides - 1 && passed + side_length(polygon, i) <= arc)
      passed += side_length(polygon, i++);
    samples[k] = hs_between(polygon.x[i], end_of_side(polygon, i), (arc - passed) / side_length(polygon, i));
    if (firm && polygon.firm)
      firm[k] = polygon.firm[i];
  }
  if (polygon.is_open)
    samples[sampling.n] = polygon.x[polygon.n_sides];
  return samples;
}

static double wavenumber(Sampling sampling, int mode) {
  return 2 * G_PI * MIN(mode, sampling.n_modes - mode) / sampling.period;
}

static void multiply_modes(int n, HsVec2 *samples, const double *gains) {
  gsl_fft_complex_radix2_forward((double *)samples, 1, n);
  for (int k = 0; k < n; k++)
    samples[k] = hs_scale(gains[k], samples[k]);
  gsl_fft_complex_radix2_inverse((double *)samples, 1, n);
}

/* Multiplies each Fourier mode by its gain. For an open curve, they are the modes of its offset from its chord. */
static void filter(Sampling sampling, HsVec2 *samples, const double *gains) {
  int n = sampling.n;
  if (sampling.n_modes == n) {
    multiply_modes(n, samples, gains);
    return;
  }
  g_autofree HsVec2 *offset = g_new0(HsVec2, sampling.n_modes);
  for (int k = 1; k < n; k++) {
    offset[k] = hs_sub(samples[k], hs_between(samples[0], samples[n], (double)k / n));
    offset[2 * n - k] = hs_scale(-1, offset[k]);
  }
  multiply_modes(sampling.n_modes, offset, gains);
  for (int k = 1; k < n; k++)
    samples[k] = hs_add(offset[k], hs_between(samples[0], samples[n], (double)k / n));
}

static void smooth_samples(Sampling sampling, HsVec2 *samples, double width) {
  g_autofree double *gains = g_new0(double, sampling.n_modes);
  for (int k = 0; k < sampling.n_modes; k++) {
    double gaussian = exp(-pow(wavenumber(sampling, k) * width, 2) / 2);
    gains[k] = gaussian * (2 - gaussian);
  }
  filter(sampling, samples, gains);
}

static GArray *array_of(int n, const HsVec2 *x) {
  return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), x, n);
}

GArray *polygon_smoothed(Polygon polygon, double width, int least_samples) {
  Sampling sampling = sampling_of(polygon, width / SAMPLES_PER_WIDTH, least_samples);
  g_autofree HsVec2 *samples = resample_evenly(polygon, sampling, NULL);
  smooth_samples(sampling, samples, width);
  return array_of(sampling.n_points, samples);
}

static HsVec2 normal_at(Polygon polygon, int n, const HsVec2 *x, int i) {
  int before = polygon.is_open ? MAX(i - 1, 0) : (i + n - 1) % n,
      after = polygon.is_open ? MIN(i + 1, n - 1) : (i + 1) % n;
  return hs_unit(hs_right(hs_sub(x[after], x[before])));
}

/* A filter does not remove the long waves of a staircase, as where a disc's rim runs along a row of pixels. But a
 * staircase also implies that the true curve is within half a pixel of it, along a row or a column. This function finds
 * the curve of least third derivative in that band, by the alternating direction method of multipliers, and then
 * smooths it. Along a firm side the band has no width. */
GArray *polygon_fitted_to_staircase(Polygon polygon, double width, double pixel) {
  const double half_band = 0.45 * pixel;
  enum { ITERATIONS = 300 };
  Sampling sampling = sampling_of(polygon, pixel / SAMPLES_PER_PIXEL, FEWEST_TRACED_SAMPLES);
  double fit_length =
      fmin(FIT_LENGTH_OVER_WIDTH * width, polygon.is_open ? INFINITY : MOST_FIT_LENGTH * sampling.length);
  int n = sampling.n_points;
  g_autofree gboolean *firm = g_new0(gboolean, n);
  g_autofree HsVec2 *traced = resample_evenly(polygon, sampling, firm), *base = g_memdup2(traced, n * sizeof(HsVec2));
  g_autofree HsVec2 *normal = g_new0(HsVec2, n), *x = g_new0(HsVec2, n);
  g_autofree double *gains = g_new0(double, sampling.n_modes), *shift = g_new0(double, n),
                    *multiplier = g_new0(double, n);
  smooth_samples(sampling, base, width);
  for (int i = 0; i < n; i++)
    normal[i] = normal_at(polygon, n, base, i);
  for (int k = 0; k < sampling.n_modes; k++)
    gains[k] = 1 / (1 + pow(wavenumber(sampling, k) * fit_length, 6));
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    for (int i = 0; i < n; i++)
      x[i] = hs_add_scaled(base[i], shift[i] - multiplier[i], normal[i]);
    filter(sampling, x, gains);
    for (int i = polygon.is_open; i < sampling.n; i++) {
      double wanted = hs_dot(hs_sub(x[i], base[i]), normal[i]) + multiplier[i];
      double middle = hs_dot(hs_sub(traced[i], base[i]), normal[i]);
      double slack = firm[i] ? 0 : half_band * fmax(fabs(normal[i].x), fabs(normal[i].y));
      shift[i] = CLAMP(wanted, middle - slack, middle + slack);
      multiplier[i] = wanted - shift[i];
    }
  }
  for (int i = 0; i < n; i++)
    x[i] = hs_add_scaled(base[i], shift[i], normal[i]);
  smooth_samples(sampling, x, width);
  return array_of(n, x);
}
