#include "curves/path.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_interp.h>

/* Parameters that differ by less than this fraction of the period are taken as equal. */
static const double PARAMETER_TOLERANCE = 1e-11;
/* A knot is a corner if the tangent jumps there by more than this angle. */
static const double LEAST_CORNER_TURN = 1e-6;
/* A fillet takes at most this fraction of a side, so that the fillets at the side's two ends do not meet. */
static const double MOST_SETBACK = 0.4;

/* The area that the line from the origin sweeps along one segment, up to its local parameter s. Gauss's three-point
 * rule is exact for a cubic. */
static double swept_in_segment(const Spline *spline, int segment, double s) {
  double sum = 0;
  for (int k = -1; k <= 1; k++) {
    double at = s * (0.5 + k * sqrt(0.15));
    sum += (k ? 5 : 8) * hs_cross(spline_at(spline, segment, at), spline_derivative(spline, segment, at));
  }
  return s * sum / 36;
}

static Path *path_with_knots(Spline *spline, gboolean by_arc_length) {
  Path *path = g_rc_box_new(Path);
  *path = (Path){.spline = spline, .knots = g_new0(double, spline->n + 1), .swept = g_new0(double, spline->n + 1)};
  for (int i = 0; i < spline->n; i++) {
    double chord = hs_distance(spline->points[i], spline->points[(i + 1) % spline->n]);
    path->knots[i + 1] = path->knots[i] + (by_arc_length ? spline->length[i] : chord);
    path->swept[i + 1] = path->swept[i] + swept_in_segment(spline, i, 1);
  }
  return path;
}

Path *path_new(Spline *spline) { return path_with_knots(spline, FALSE); }
Path *path_new_by_arc_length(Spline *spline) { return path_with_knots(spline, TRUE); }

static void path_clear(gpointer data) {
  Path *path = data;
  spline_free(path->spline);
  g_free(path->knots);
  g_free(path->swept);
}

void path_unref(Path *path) { g_rc_box_release_full(path, path_clear); }

double path_ahead(const Path *path, double from, double to) {
  return to - from - path_period(path) * floor((to - from) / path_period(path));
}

typedef struct {
  int segment;
  double s;    /* the segment's local parameter, from 0 to 1 */
  double laps; /* the number of whole periods */
} Position;

static Position position_of(const Path *path, double u) {
  double laps = floor(u / path_period(path)), within = u - laps * path_period(path);
  int segment = (int)gsl_interp_bsearch(path->knots, within, 0, path->spline->n);
  return (Position){.segment = segment,
                    .s = (within - path->knots[segment]) / (path->knots[segment + 1] - path->knots[segment]),
                    .laps = laps};
}

HsVec2 path_point(const Path *path, double u) {
  Position at = position_of(path, u);
  return spline_at(path->spline, at.segment, at.s);
}

HsVec2 path_tangent(const Path *path, double u) {
  Position at = position_of(path, u);
  return hs_unit(spline_derivative(path->spline, at.segment, at.s));
}

/* The first derivative is quadratic in s, so a central difference gives the second derivative exactly. */
double path_curvature(const Path *path, double u) {
  Position at = position_of(path, u);
  HsVec2 first = spline_derivative(path->spline, at.segment, at.s);
  HsVec2 second = hs_sub(spline_derivative(path->spline, at.segment, at.s + 0.5),
                         spline_derivative(path->spline, at.segment, at.s - 0.5));
  return hs_cross(first, second) / pow(hs_norm(first), 3);
}

double path_swept_area(const Path *path, double u) {
  Position at = position_of(path, u);
  return at.laps * path->swept[path->spline->n] + path->swept[at.segment] +
         swept_in_segment(path->spline, at.segment, at.s);
}

/* The integral of x over a region is <x, x.n> / 3. Gauss's five-point rule is exact for it on a cubic. */
HsVec2 path_moment(const Path *path) {
  enum { POINTS = 5 };
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(POINTS);
  HsVec2 moment = {0, 0};
  for (int k = 0; k < POINTS; k++) {
    double s = 0, weight = 0;
    gsl_integration_glfixed_point(0, 1, k, &s, &weight, rule);
    for (int i = 0; i < path->spline->n; i++) {
      HsVec2 x = spline_at(path->spline, i, s);
      moment = hs_add_scaled(moment, weight * hs_cross(x, spline_derivative(path->spline, i, s)) / 3, x);
    }
  }
  gsl_integration_glfixed_table_free(rule);
  return moment;
}

static double turn_at(const Spline *spline, int point) {
  return hs_angle(spline->arriving[(point + spline->n - 1) % spline->n], spline->leaving[point]);
}

GArray *path_breakpoints(const Path *path, double from, double to, gboolean only_corners) {
  GArray *breakpoints = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), &from, 1);
  Position first = position_of(path, from);
  double period = path_period(path);
  for (int k = first.segment + 1;; k++) {
    int point = k % path->spline->n, lap = k / path->spline->n;
    double u = (first.laps + lap) * period + path->knots[point];
    if (u >= to - PARAMETER_TOLERANCE * period)
      return g_array_append_vals(breakpoints, &to, 1);
    if (u > from + PARAMETER_TOLERANCE * period &&
        (!only_corners || fabs(turn_at(path->spline, point)) > LEAST_CORNER_TURN))
      g_array_append_val(breakpoints, u);
  }
}

static void add_span(SplineBuilder *builder, Span span) {
  g_autoptr(GArray) breakpoints = path_breakpoints(span.path, span.from, span.to, FALSE);
  for (guint k = 0; k + 1 < breakpoints->len; k++) {
    double from = g_array_index(breakpoints, double, k), to = g_array_index(breakpoints, double, k + 1);
    Position middle = position_of(span.path, (from + to) / 2);
    double half = (to - from) / 2 / (span.path->knots[middle.segment + 1] - span.path->knots[middle.segment]);
    spline_builder_add_part(builder, span.path->spline, middle.segment, middle.s - half, middle.s + half);
  }
}

Path *path_join(int n_spans, const Span *spans) {
  SplineBuilder builder = spline_builder_new();
  for (int k = 0; k < n_spans; k++)
    add_span(&builder, spans[k]);
  return path_new(spline_builder_finish(&builder));
}

/* Adds a fillet across the corner between two parameters: the cubic that is nearest to a circular arc. */
static void add_fillet(SplineBuilder *builder, const Path *path, double from, double to) {
  HsVec2 start = path_point(path, from), leaving = path_tangent(path, from), arriving = path_tangent(path, to);
  double speed = hs_distance(start, path_point(path, to)) / pow(cos(hs_angle(leaving, arriving) / 4), 2);
  spline_builder_add(builder, start, FALSE, hs_scale(speed, leaving), hs_scale(speed, arriving));
}

/* The length that a fillet takes from each side of corner k, or 0 if the path turns left there. `corners` must list the
 * corners before and after it too. */
static double setback(const Path *path, const GArray *corners, int k, double radius) {
  const double *u = &g_array_index(corners, double, k);
  double epsilon = PARAMETER_TOLERANCE * path_period(path),
         turn = hs_angle(path_tangent(path, *u - epsilon), path_tangent(path, *u + epsilon));
  return turn < 0 ? fmin(radius * tan(-turn / 2), MOST_SETBACK * fmin(u[0] - u[-1], u[1] - u[0])) : 0;
}

Path *path_round(const Path *path, double radius) {
  double period = path_period(path), start = path->knots[1] / 2;
  g_autoptr(GArray) corners = path_breakpoints(path, start, start + 3 * period, TRUE);
  int n = ((int)corners->len - 2) / 3;
  if (n == 0)
    return g_rc_box_acquire((Path *)path);
  SplineBuilder builder = spline_builder_new();
  for (int k = n + 1; k <= 2 * n; k++) {
    const double *u = &g_array_index(corners, double, k);
    double here = setback(path, corners, k, radius), next = setback(path, corners, k + 1, radius);
    add_span(&builder, (Span){.path = path, .from = u[0] + here, .to = u[1] - next});
    if (next > 0)
      add_fillet(&builder, path, u[1] - next, u[1] + next);
  }
  return path_new(spline_builder_finish(&builder));
}

GArray *path_divide(const Path *path, double from, double to, double longest) {
  g_autoptr(GArray) knots = path_breakpoints(path, from, to, FALSE);
  GArray *parameters = g_array_new(FALSE, FALSE, sizeof(double));
  for (const double *u = (const double *)knots->data; u < &g_array_index(knots, double, knots->len - 1); u++)
    for (int k = 0, n = (int)ceil((u[1] - u[0]) / longest); k < n; k++)
      g_array_append_vals(parameters, &(double){u[0] + (u[1] - u[0]) * k / n}, 1);
  return g_array_append_vals(parameters, &to, 1);
}

double path_find_exit(const Path *path, RegionTest contains, gconstpointer region, double inside, double outside) {
  enum { BISECTIONS = 50 };
  for (int k = 0; k < BISECTIONS; k++) {
    double middle = (inside + outside) / 2;
    *(contains(region, path_point(path, middle)) ? &inside : &outside) = middle;
  }
  return outside;
}
