#include "curves/spline.h"

#include <gsl/gsl_interp.h>

/* The thresholds of find_corners(), whose comment gives their rules. */
static const double NOTICEABLE_TURN = 20 * G_PI / 180;
static const double ISOLATED_TURN_RATIO = 8;
static const double LONG_SIDE_RATIO = 3;

/* Newton's method for the parameter at a given arc length takes this many iterations. */
enum { ARC_LENGTH_ITERATIONS = 3 };
/* Newton's method takes the speed to be at least the mean speed over this number, which bounds its steps. */
static const double MEAN_OVER_LEAST_SPEED = 4;

/* A point is a corner in any of three cases:
 * - The polygon turns there by more than `corner_turn`.
 * - The turn is above NOTICEABLE_TURN, and above ISOLATED_TURN_RATIO times the turns at both second neighbours. The
 *   first neighbours are not compared, because a corner that falls between two samples shares its turn between them.
 * - The point ends a side that is over LONG_SIDE_RATIO times as long as an adjacent one. Such a side is not a sample of
 *   a curve, and a spline would bulge along it, so it stays straight. */
static void find_corners(Spline *spline, double corner_turn) {
  int n = spline->n;
  const HsVec2 *x = spline->points;
  g_autofree double *turn = g_new(double, n), *side = g_new(double, n);
  for (int i = 0; i < n; i++) {
    turn[i] = fabs(hs_angle(hs_sub(x[i], x[(i + n - 1) % n]), hs_sub(x[(i + 1) % n], x[i])));
    side[i] = hs_distance(x[i], x[(i + 1) % n]);
  }
  for (int i = 0; i < n; i++) {
    int before = (i + n - 1) % n, after = (i + 1) % n;
    spline->corner[i] |=
        turn[i] > corner_turn ||
        (turn[i] > NOTICEABLE_TURN && turn[i] > ISOLATED_TURN_RATIO * MAX(turn[(i + n - 2) % n], turn[(i + 2) % n]));
    if (side[i] > LONG_SIDE_RATIO * MIN(side[before], side[after]))
      spline->corner[i] = spline->corner[after] = TRUE;
  }
}

/* Fits a cubic spline, parametrised by chord length, to the `count` segments that start at point `first`. */
static void fit_between_corners(Spline *spline, int first, int count, gboolean periodic) {
  g_autofree double *knots = g_new(double, count + 1), *x = g_new(double, count + 1), *y = g_new(double, count + 1);
  for (int k = 0; k <= count; k++) {
    HsVec2 point = hs_sub(spline->points[(first + k) % spline->n], spline->points[first]);
    x[k] = point.x;
    y[k] = point.y;
    knots[k] = k ? knots[k - 1] + hypot(x[k] - x[k - 1], y[k] - y[k - 1]) : 0;
  }
  const gsl_interp_type *type = periodic ? gsl_interp_cspline_periodic : gsl_interp_cspline;
  gsl_interp *fit_x = gsl_interp_alloc(count == 1 ? gsl_interp_linear : type, count + 1);
  gsl_interp *fit_y = gsl_interp_alloc(fit_x->type, count + 1);
  gsl_interp_init(fit_x, knots, x, count + 1);
  gsl_interp_init(fit_y, knots, y, count + 1);
  for (int k = 0; k <= count; k++) {
    HsVec2 derivative = {gsl_interp_eval_deriv(fit_x, knots, x, knots[k], NULL),
                         gsl_interp_eval_deriv(fit_y, knots, y, knots[k], NULL)};
    if (k < count)
      spline->leaving[(first + k) % spline->n] = hs_scale(knots[k + 1] - knots[k], derivative);
    if (k > 0)
      spline->arriving[(first + k - 1) % spline->n] = hs_scale(knots[k] - knots[k - 1], derivative);
  }
  gsl_interp_free(fit_x);
  gsl_interp_free(fit_y);
}

/* The linear combination of a segment's chord and its two end derivatives, with these weights. */
static HsVec2 hermite(const Spline *spline, int segment, double chord, double leaving, double arriving) {
  HsVec2 sum = hs_scale(chord, hs_sub(spline->points[(segment + 1) % spline->n], spline->points[segment]));
  return hs_add_scaled(hs_add_scaled(sum, leaving, spline->leaving[segment]), arriving, spline->arriving[segment]);
}

HsVec2 spline_at(const Spline *spline, int segment, double s) {
  return hs_add(spline->points[segment],
                hermite(spline, segment, s * s * (3 - 2 * s), s * (1 - s) * (1 - s), s * s * (s - 1)));
}

HsVec2 spline_derivative(const Spline *spline, int segment, double s) {
  return hermite(spline, segment, 6 * s * (1 - s), (1 - s) * (1 - 3 * s), s * (3 * s - 2));
}

static double speed(const Spline *spline, int segment, double s) {
  return hs_norm(spline_derivative(spline, segment, s));
}

/* The arc length of a segment up to the parameter s, by Gauss's three-point rule. */
static double arc_length_to(const Spline *spline, int segment, double s) {
  const double offset = sqrt(0.15);
  double ends = speed(spline, segment, s * (0.5 - offset)) + speed(spline, segment, s * (0.5 + offset));
  return s * (5 * ends + 8 * speed(spline, segment, s / 2)) / 18;
}

Spline *spline_new(int n, const HsVec2 *points, double corner_turn) {
  return spline_new_with_corners(n, points, NULL, corner_turn);
}

Spline *spline_new_with_corners(int n, const HsVec2 *points, const gboolean *corner, double corner_turn) {
  Spline *spline = g_new(Spline, 1);
  *spline = (Spline){.n = n,
                     .points = g_memdup2(points, n * sizeof(HsVec2)),
                     .corner = corner ? g_memdup2(corner, n * sizeof(gboolean)) : g_new0(gboolean, n),
                     .leaving = g_new0(HsVec2, n),
                     .arriving = g_new0(HsVec2, n),
                     .length = g_new0(double, n)};
  find_corners(spline, corner_turn);
  gboolean smooth = TRUE;
  for (int i = 0; i < n; i++)
    if (spline->corner[i]) {
      int count = 1;
      while (!spline->corner[(i + count) % n])
        count++;
      fit_between_corners(spline, i, count, FALSE);
      smooth = FALSE;
    }
  if (smooth)
    fit_between_corners(spline, 0, n, TRUE);
  for (int i = 0; i < n; i++)
    spline->length[i] = arc_length_to(spline, i, 1);
  return spline;
}

void spline_free(Spline *spline) {
  g_free(spline->points);
  g_free(spline->corner);
  g_free(spline->leaving);
  g_free(spline->arriving);
  g_free(spline->length);
  g_free(spline);
}

double spline_length(const Spline *spline) {
  double length = 0;
  for (int i = 0; i < spline->n; i++)
    length += spline->length[i];
  return length;
}

HsVec2 spline_point(const Spline *spline, int segment, double arc) {
  double s = arc / spline->length[segment];
  for (int iteration = 0; iteration < ARC_LENGTH_ITERATIONS; iteration++) {
    s -= (arc_length_to(spline, segment, s) - arc) /
         MAX(speed(spline, segment, s), spline->length[segment] / MEAN_OVER_LEAST_SPEED);
    s = CLAMP(s, 0, 1);
  }
  return spline_at(spline, segment, s);
}

SplineBuilder spline_builder_new(void) {
  return (SplineBuilder){.points = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                         .corner = g_array_new(FALSE, FALSE, sizeof(gboolean)),
                         .leaving = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                         .arriving = g_array_new(FALSE, FALSE, sizeof(HsVec2))};
}

void spline_builder_add(SplineBuilder *builder, HsVec2 start, gboolean corner, HsVec2 leaving, HsVec2 arriving) {
  g_array_append_val(builder->points, start);
  g_array_append_val(builder->corner, corner);
  g_array_append_val(builder->leaving, leaving);
  g_array_append_val(builder->arriving, arriving);
}

void spline_builder_add_part(SplineBuilder *builder, const Spline *spline, int segment, double from, double to) {
  spline_builder_add(builder, spline_at(spline, segment, from), from == 0 && spline->corner[segment],
                     hs_scale(to - from, spline_derivative(spline, segment, from)),
                     hs_scale(to - from, spline_derivative(spline, segment, to)));
}

Spline *spline_builder_finish(SplineBuilder *builder) {
  Spline *spline = g_new(Spline, 1);
  int n = (int)builder->points->len;
  *spline = (Spline){.n = n,
                     .points = (HsVec2 *)g_array_free(builder->points, FALSE),
                     .corner = (gboolean *)g_array_free(builder->corner, FALSE),
                     .leaving = (HsVec2 *)g_array_free(builder->leaving, FALSE),
                     .arriving = (HsVec2 *)g_array_free(builder->arriving, FALSE),
                     .length = g_new(double, n)};
  for (int i = 0; i < n; i++)
    spline->length[i] = arc_length_to(spline, i, 1);
  return spline;
}

/* Adds a part of a segment, halved as often as the sizes ask. */
static void add_halved(SplineBuilder *builder, const Spline *spline, int segment, double from, double to,
                       Sizes *sizes) {
  double length = (arc_length_to(spline, segment, to) - arc_length_to(spline, segment, from)), middle = (from + to) / 2;
  if (length > sizes_at(sizes, spline_at(spline, segment, middle))) {
    add_halved(builder, spline, segment, from, middle, sizes);
    add_halved(builder, spline, segment, middle, to, sizes);
  } else
    spline_builder_add_part(builder, spline, segment, from, to);
}

Spline *spline_refine(const Spline *spline, Sizes *sizes) {
  SplineBuilder builder = spline_builder_new();
  for (int i = 0; i < spline->n; i++)
    if (spline->length[i] <= sizes_least(sizes))
      spline_builder_add_part(&builder, spline, i, 0, 1);
    else
      add_halved(&builder, spline, i, 0, 1, sizes);
  Spline *refined = spline_builder_finish(&builder);
  refined->offset = spline->offset;
  return refined;
}
