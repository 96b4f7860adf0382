/* An outline from a table of points, such as a traced cell.
 *
 * Smoothing filters the polygon in arc length by 2 G - G^2, where G is a Gaussian of the given width. G alone would
 * shrink every bend at second order in that width; the second pass gives it back. */
#include <gsl/gsl_fft_complex.h>
#include <gsl/gsl_statistics_double.h>
#include <heleshaw/points.h>
#include <heleshaw/shape.h>
#include <heleshaw/text.h>

typedef struct {
  const char *file, *smooth;
  double scale;
  gboolean polygon;
  double width; /* of the Gaussian: 0 for none, NAN to take it from the points */
} Points;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Points *self = data;
  static const char *const yes[] = {"true", "yes", "on", NULL}, *const no[] = {"false", "no", "off", NULL};
  g_autofree char *word = g_ascii_strdown(self->smooth, -1);
  self->width = g_strv_contains(yes, word) ? NAN : 0;
  return g_strv_contains(yes, word) || g_strv_contains(no, word) ||
         (hs_parse_number(word, &self->width) && self->width >= 0) ||
         hs_setup_fail(setup, "smooth", error, "smooth must be true, false or a length, not '%s'", self->smooth);
}

static double side(int n, const HsVec2 *x, int i) { return hs_distance(x[i], x[i + 1 < n ? i + 1 : 0]); }

/* Three typical distances between points, which for a traced outline is three pixels. */
static double usual_width(int n, const HsVec2 *x, double length) {
  g_autofree double *sides = g_new(double, n);
  size_t count = 0;
  for (int i = 0; i < n; i++)
    if (side(n, x, i) > 0)
      sides[count++] = side(n, x, i);
  return fmin(3 * gsl_stats_median(sides, 1, count), length / 50);
}

static HsVec2 *evenly_along(int n, const HsVec2 *x, double length, int n_samples) {
  HsVec2 *samples = g_new(HsVec2, n_samples);
  double passed = 0;
  for (int k = 0, i = 0; k < n_samples; k++) {
    double arc = length * k / n_samples;
    while (i < n - 1 && passed + side(n, x, i) <= arc)
      passed += side(n, x, i++);
    samples[k] = hs_between(x[i], x[i + 1 < n ? i + 1 : 0], (arc - passed) / side(n, x, i));
  }
  return samples;
}

static gboolean add_smoothed(HsOutline *outline, int n, const HsVec2 *x, double width, GError **error) {
  double length = 0;
  for (int i = 0; i < n; i++)
    length += side(n, x, i);
  if (width == 0 || !isnormal(length)) {
    hs_outline_add_loop(outline, n, x);
    return TRUE;
  }
  if (width > length / 12)
    return hs_fail(error, HS_ERROR_INPUT, "smoothing over %g would erase an outline of length %g", width, length);
  if (isnan(width))
    width = usual_width(n, x, length);
  int n_samples = 2048;
  while (n_samples < 16 * length / width && n_samples < 1 << 16)
    n_samples *= 2;
  g_autofree HsVec2 *samples = evenly_along(n, x, length, n_samples);
  gsl_fft_complex_radix2_forward((double *)samples, 1, n_samples);
  for (int k = 0; k < n_samples; k++) {
    double gaussian = exp(-pow(2 * G_PI * MIN(k, n_samples - k) * width / length, 2) / 2);
    samples[k] = hs_scale(gaussian * (2 - gaussian), samples[k]);
  }
  gsl_fft_complex_radix2_inverse((double *)samples, 1, n_samples);
  hs_outline_add_loop(outline, n_samples, samples);
  return TRUE;
}

/* Points near both ends of every side pin the core's spline to it. */
static void add_polygon(HsOutline *outline, int n, const HsVec2 *x) {
  static const double fractions[] = {0, 1e-4, 1 - 1e-4};
  g_autofree HsVec2 *pinned = g_new(HsVec2, 3 * (gsize)n);
  for (int k = 0; k < 3 * n; k++)
    pinned[k] = hs_between(x[k / 3], x[(k / 3 + 1) % n], fractions[k % 3]);
  hs_outline_add_loop(outline, 3 * n, pinned);
}

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Points *self = data;
  g_autoptr(GPtrArray) loops = hs_points_read(self->file, error);
  for (guint l = 0; loops && l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    HsVec2 *x = (HsVec2 *)loop->data;
    for (guint i = 0; i < loop->len; i++)
      x[i] = hs_scale(self->scale, x[i]);
    if (self->polygon && self->width == 0)
      add_polygon(outline, (int)loop->len, x);
    else if (!add_smoothed(outline, (int)loop->len, x, self->scale * self->width, error))
      return FALSE;
  }
  return loops != NULL;
}

static const HsParam parameters[] = {
    HS_PARAM(Points, file, FILE, "a table with the columns x and y, and perhaps loop", .required = TRUE),
    HS_PARAM(Points, smooth, TEXT, "true to smooth pixel noise away, or the length to smooth over in the file's units",
             .fallback = "false"),
    HS_PARAM(Points, polygon, BOOLEAN, "join the points by straight lines, however gently they turn",
             .fallback = "false"),
    HS_PARAM(Points, scale, REAL, "the length of one of the file's units, such as a pixel", .fallback = "1",
             .range = "(0, inf)"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "points", operations, .summary = "an outline from a CSV file, in either direction, closed or not",
          .size = sizeof(Points), .parameters = parameters, .init = init);
