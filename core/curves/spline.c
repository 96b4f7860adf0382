#include "curves/spline.h"

#include <gsl/gsl_interp.h>

/* A turn is a corner if it is large, or if it is marked and stands out from the turns around it. The second
 * neighbours judge that, because a corner that falls between two samples shares its turn between them.
 * A side much longer than a neighbour is no sample of a curve, and a spline would bulge along it: it stays straight. */
static void find_corners(Spline *spline, double large) {
  const double marked = 20 * G_PI / 180, much_longer = 3;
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
        turn[i] > large || (turn[i] > marked && turn[i] > 8 * MAX(turn[(i + n - 2) % n], turn[(i + 2) % n]));
    if (side[i] > much_longer * MIN(side[before], side[after]))
      spline->corner[i] = spline->corner[after] = TRUE;
  }
}

/* Fits the `count` segments from point `first`, in chord length. */
static void fit_piece(Spline *spline, int first, int count, gboolean periodic) {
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
    HsVec2 slope = {gsl_interp_eval_deriv(fit_x, knots, x, knots[k], NULL),
                    gsl_interp_eval_deriv(fit_y, knots, y, knots[k], NULL)};
    if (k < count)
      spline->leaving[(first + k) % spline->n] = hs_scale(knots[k + 1] - knots[k], slope);
    if (k > 0)
      spline->arriving[(first + k - 1) % spline->n] = hs_scale(knots[k] - knots[k - 1], slope);
  }
  gsl_interp_free(fit_x);
  gsl_interp_free(fit_y);
}

static HsVec2 hermite(const Spline *spline, int segment, double chord, double leaving, double arriving) {
  HsVec2 sum = hs_scale(chord, hs_sub(spline->points[(segment + 1) % spline->n], spline->points[segment]));
  return hs_add_scaled(hs_add_scaled(sum, leaving, spline->leaving[segment]), arriving, spline->arriving[segment]);
}

HsVec2 spline_at(const Spline *spline, int segment, double s) {
  return hs_add(spline->points[segment],
                hermite(spline, segment, s * s * (3 - 2 * s), s * (1 - s) * (1 - s), s * s * (s - 1)));
}

HsVec2 spline_slope(const Spline *spline, int segment, double s) {
  return hermite(spline, segment, 6 * s * (1 - s), (1 - s) * (1 - 3 * s), s * (3 * s - 2));
}

static double speed(const Spline *spline, int segment, double s) { return hs_norm(spline_slope(spline, segment, s)); }

/* By Gauss's three-point rule. */
static double arc_to(const Spline *spline, int segment, double s) {
  const double offset = sqrt(0.15);
  double ends = speed(spline, segment, s * (0.5 - offset)) + speed(spline, segment, s * (0.5 + offset));
  return s * (5 * ends + 8 * speed(spline, segment, s / 2)) / 18;
}

Spline *spline_new(int n, const HsVec2 *points, double corner_turn) {
  Spline *spline = g_new(Spline, 1);
  *spline = (Spline){.n = n,
                     .points = g_memdup2(points, n * sizeof(HsVec2)),
                     .corner = g_new0(gboolean, n),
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
      fit_piece(spline, i, count, FALSE);
      smooth = FALSE;
    }
  if (smooth)
    fit_piece(spline, 0, n, TRUE);
  for (int i = 0; i < n; i++)
    spline->length[i] = arc_to(spline, i, 1);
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
  for (int round = 0; round < 3; round++) {
    s -= (arc_to(spline, segment, s) - arc) / MAX(speed(spline, segment, s), spline->length[segment] / 4);
    s = CLAMP(s, 0, 1);
  }
  return spline_at(spline, segment, s);
}

Segments segments_new(void) {
  return (Segments){.points = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                    .corner = g_array_new(FALSE, FALSE, sizeof(gboolean)),
                    .leaving = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                    .arriving = g_array_new(FALSE, FALSE, sizeof(HsVec2))};
}

void segments_add(Segments *segments, HsVec2 start, gboolean corner, HsVec2 leaving, HsVec2 arriving) {
  g_array_append_val(segments->points, start);
  g_array_append_val(segments->corner, corner);
  g_array_append_val(segments->leaving, leaving);
  g_array_append_val(segments->arriving, arriving);
}

void segments_add_part(Segments *segments, const Spline *spline, int segment, double from, double to) {
  segments_add(segments, spline_at(spline, segment, from), from == 0 && spline->corner[segment],
               hs_scale(to - from, spline_slope(spline, segment, from)),
               hs_scale(to - from, spline_slope(spline, segment, to)));
}

Spline *segments_close(Segments *segments) {
  Spline *spline = g_new(Spline, 1);
  int n = (int)segments->points->len;
  *spline = (Spline){.n = n,
                     .points = (HsVec2 *)g_array_free(segments->points, FALSE),
                     .corner = (gboolean *)g_array_free(segments->corner, FALSE),
                     .leaving = (HsVec2 *)g_array_free(segments->leaving, FALSE),
                     .arriving = (HsVec2 *)g_array_free(segments->arriving, FALSE),
                     .length = g_new(double, n)};
  for (int i = 0; i < n; i++)
    spline->length[i] = arc_to(spline, i, 1);
  return spline;
}

/* Adds a part of a segment, halved as often as the sizes ask. */
static void add_halved(Segments *parts, const Spline *spline, int segment, double from, double to, Sizes *sizes) {
  double length = (arc_to(spline, segment, to) - arc_to(spline, segment, from)), middle = (from + to) / 2;
  if (length > sizes_at(sizes, spline_at(spline, segment, middle))) {
    add_halved(parts, spline, segment, from, middle, sizes);
    add_halved(parts, spline, segment, middle, to, sizes);
  } else
    segments_add_part(parts, spline, segment, from, to);
}

Spline *spline_refine(const Spline *spline, Sizes *sizes) {
  Segments parts = segments_new();
  for (int i = 0; i < spline->n; i++)
    add_halved(&parts, spline, i, 0, 1, sizes);
  Spline *refined = segments_close(&parts);
  refined->offset = spline->offset;
  return refined;
}
