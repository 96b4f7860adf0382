#include "rim/gap_integrals.h"

#include "element/edge.h"

#include <gsl/gsl_integration.h>

/* ---- The volume that an edge sweeps ---- */

/* The rule along an edge has this many more points than the order. */
enum { EXTRA_POINTS = 4, MOST_POINTS = MAX_EDGE_NODES + EXTRA_POINTS };

typedef struct {
  int n;
  double points[MOST_POINTS], weights[MOST_POINTS];
} GaussRule;

static GaussRule gauss_rule(int n) {
  GaussRule rule = {.n = n};
  gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(n);
  for (int k = 0; k < n; k++)
    gsl_integration_glfixed_point(0, 1, k, &rule.points[k], &rule.weights[k], table);
  gsl_integration_glfixed_table_free(table);
  return rule;
}

/* The mesh resolves the gap, so the gap is smooth over the length of an edge. A rule of two points then reaches
 * rounding along a move of this fraction of that length. A longer move gets the full rule, once for each such length.
 */
static const double SHORT_MOVE = 1e-3;
enum { SHORT_RULE = 2, FULL_RULE = 6, MOST_PANELS = 50 };

typedef struct {
  GaussRule along_edge, short_move, long_move;
  EdgeBasis basis[MOST_POINTS];
} SweepRules;

static double edge_swept_volume(const HsRim *rim, const HsVec2 *x, int edge, const SweepRules *rules,
                                const GapProfile *gap) {
  HsVec2 moves[MAX_EDGE_NODES] = {{0}};
  double longest = 0, volume = 0;
  for (int a = 0; a <= rim->order; a++) {
    moves[a] = hs_sub(x[edge_node(rim, edge, a)], rim->x[edge_node(rim, edge, a)]);
    longest = fmax(longest, hs_norm(moves[a]) / edge_chord(rim, edge));
  }
  const GaussRule *across = longest < SHORT_MOVE ? &rules->short_move : &rules->long_move;
  int n_panels = (int)ceil(fmin(longest, MOST_PANELS));
  for (int k = 0; k < rules->along_edge.n; k++) {
    EdgePoint start = edge_point(rim, edge, &rules->basis[k]);
    HsVec2 move = {0, 0}, move_slope = {0, 0};
    for (int a = 0; a <= rim->order; a++) {
      move = hs_add_scaled(move, rules->basis[k].value[a], moves[a]);
      move_slope = hs_add_scaled(move_slope, rules->basis[k].ds[a], moves[a]);
    }
    for (int panel = 0; panel < n_panels; panel++)
      for (int j = 0; j < across->n; j++) {
        double fraction = (panel + across->points[j]) / n_panels;
        volume += rules->along_edge.weights[k] * across->weights[j] / n_panels *
                  gap->at(gap, hs_add_scaled(start.x, fraction, move)) *
                  hs_cross(move, hs_add_scaled(start.ds, fraction, move_slope));
      }
  }
  return volume;
}

/* The rules for each order are made when they are first needed, and last as long as the process. */
static const SweepRules *sweep_rules(int order) {
  static SweepRules *made[MAX_ELEMENT_ORDER + 1];
  if (g_once_init_enter(&made[order])) {
    SweepRules *rules = g_new(SweepRules, 1);
    *rules = (SweepRules){.along_edge = gauss_rule(order + EXTRA_POINTS),
                          .short_move = gauss_rule(SHORT_RULE),
                          .long_move = gauss_rule(FULL_RULE)};
    for (int k = 0; k < rules->along_edge.n; k++)
      rules->basis[k] = edge_basis_at(order, rules->along_edge.points[k]);
    g_once_init_leave(&made[order], rules);
  }
  return made[order];
}

double *edges_swept_volumes(const HsRim *rim, const HsVec2 *x, const gboolean *is_wanted, const GapProfile *gap) {
  const SweepRules *rules = sweep_rules(rim->order);
  double *volumes = g_new0(double, rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    volumes[e] = is_wanted[e] ? edge_swept_volume(rim, x, e, rules, gap) : 0;
  return volumes;
}

/* ---- The volume between a curve and a baseline ---- */

/* The relative tolerance on the estimates of Kronrod's rule, which are far above its true errors. */
static const double TOLERANCE = 1e-12;
/* The limits on the work for one integral, and on the boxes that are examined for one curve. They are reached only
 * where the gap is singular. */
enum { MOST_BISECTIONS = 100, MOST_BOXES = 20000, MOST_DEPTH = 24 };

static double integrate(const gsl_function *f, double from, double to, double tolerance, int *bisections_left) {
  double value = 0, error = 0, magnitude = 0, deviation = 0, middle = (from + to) / 2;
  gsl_integration_qk15(f, from, to, &value, &error, &magnitude, &deviation);
  if (error <= fmax(tolerance, TOLERANCE * magnitude) || (*bisections_left)-- <= 0)
    return value;
  return integrate(f, from, middle, tolerance, bisections_left) + integrate(f, middle, to, tolerance, bisections_left);
}

/* The region between a polynomial curve and the line x = baseline. */
typedef struct {
  int order;
  HsVec2 nodes[MAX_EDGE_NODES]; /* of the curve, as an edge has them */
  double baseline;
  const GapProfile *gap;
  GArray *breaks; /* doubles: ascending values of x, between which the gap is gentle beside the present part */
  int boxes_left;
  double y; /* of the present integral along x */
} Strip;

static EdgePoint curve_point(const Strip *strip, double s) {
  EdgeBasis basis = edge_basis_at(strip->order, s);
  EdgePoint point = {.x = strip->nodes[0]};
  for (int a = 1; a <= strip->order; a++) {
    point.x = hs_add_scaled(point.x, basis.value[a], hs_sub(strip->nodes[a], strip->nodes[0]));
    point.ds = hs_add_scaled(point.ds, basis.ds[a], hs_sub(strip->nodes[a], strip->nodes[0]));
  }
  return point;
}

static double gap_along_x(double x, void *data) {
  const Strip *strip = data;
  return strip->gap->at(strip->gap, hs_vec2(x, strip->y));
}

/* B dy/ds, at the parameter s of the curve. */
static double term_at(double s, void *data) {
  Strip *strip = data;
  EdgePoint point = curve_point(strip, s);
  double from = fmin(strip->baseline, point.x.x), end = fmax(strip->baseline, point.x.x), sum = 0;
  double tolerance = TOLERANCE * strip->gap->typical * (end - from);
  strip->y = point.x.y;
  for (guint k = 0; from < end && point.ds.y != 0; k++) {
    double to = k < strip->breaks->len ? fmin(g_array_index(strip->breaks, double, k), end) : end;
    if (to > from)
      sum += integrate(&(gsl_function){gap_along_x, strip}, from, to, tolerance, &(int){MOST_BISECTIONS});
    from = fmax(from, to);
  }
  return (point.x.x < strip->baseline ? -sum : sum) * point.ds.y;
}

/* Divides a box along x until the gap is gentle on each part. Returns FALSE if the box must be divided along y too. */
static gboolean find_breaks(Strip *strip, Box box, int depth) {
  if (depth >= MOST_DEPTH || strip->boxes_left-- <= 0 || strip->gap->is_gentle(strip->gap, box))
    return TRUE;
  if (box.high.x - box.low.x < box.high.y - box.low.y)
    return FALSE;
  Box left = box, right = box;
  left.high.x = right.low.x = (box.low.x + box.high.x) / 2;
  if (!find_breaks(strip, left, depth + 1))
    return FALSE;
  g_array_append_val(strip->breaks, left.high.x);
  return find_breaks(strip, right, depth + 1);
}

/* The box round a part of a curve is found from this many of its points. */
enum { BOX_POINTS = 5 };

static double term_of_part(Strip *strip, double from, double to, int depth) {
  HsVec2 points[BOX_POINTS + 1];
  for (int k = 0; k < BOX_POINTS; k++)
    points[k] = curve_point(strip, from + (to - from) * k / (BOX_POINTS - 1)).x;
  points[BOX_POINTS] = hs_vec2(strip->baseline, points[0].y);
  Box box = box_around(BOX_POINTS + 1, points, 0);
  g_array_set_size(strip->breaks, 0);
  if (box.high.y > box.low.y && !find_breaks(strip, box, depth))
    return term_of_part(strip, from, (from + to) / 2, depth + 1) + term_of_part(strip, (from + to) / 2, to, depth + 1);
  double scale = strip->gap->typical * box_size(box) * hs_distance(points[0], points[BOX_POINTS - 1]);
  return integrate(&(gsl_function){term_at, strip}, from, to, TOLERANCE * scale, &(int){MOST_BISECTIONS});
}

static double term_of_curve(Strip strip) {
  g_autoptr(GArray) breaks = g_array_new(FALSE, FALSE, sizeof(double));
  strip.breaks = breaks;
  strip.boxes_left = MOST_BOXES;
  return term_of_part(&strip, 0, 1, 0);
}

double edge_volume_term(const HsRim *rim, int edge, double baseline, const GapProfile *gap) {
  Strip strip = {.order = rim->order, .baseline = baseline, .gap = gap};
  for (int a = 0; a <= rim->order; a++)
    strip.nodes[a] = rim->x[edge_node(rim, edge, a)];
  return term_of_curve(strip);
}

/* Whether a curve follows a span, to TOLERANCE times the path's length. The areas that they sweep are compared too, so
 * that no detail between the samples is missed. */
static gboolean follows_span(const Strip *strip, Span span) {
  GaussRule rule = gauss_rule(strip->order);
  double allowed = TOLERANCE * path_period(span.path);
  double area = path_swept_area(span.path, span.to) - path_swept_area(span.path, span.from);
  for (int k = 0; k < rule.n; k++) {
    EdgePoint point = curve_point(strip, rule.points[k]);
    HsVec2 miss = hs_sub(path_point(span.path, span.from + rule.points[k] * (span.to - span.from)), point.x);
    if (fabs(hs_cross(miss, hs_unit(point.ds))) > allowed)
      return FALSE;
    area -= rule.weights[k] * hs_cross(point.x, point.ds) / 2;
  }
  return fabs(area) <= allowed * (span.to - span.from);
}

/* A wall may have thousands of segments, so as many as possible are taken together as one polynomial. `knots` has the
 * ends of `n_segments` of them. */
static double term_of_segments(Strip strip, const Path *path, const double *knots, guint n_segments) {
  Span span = {.path = path, .from = knots[0], .to = knots[n_segments]};
  for (int a = 0; a <= strip.order; a++)
    strip.nodes[a] = path_point(path, span.from + (span.to - span.from) * edge_node_parameter(strip.order, a));
  if (n_segments == 1 || follows_span(&strip, span))
    return term_of_curve(strip);
  guint half = n_segments / 2;
  return term_of_segments(strip, path, knots, half) + term_of_segments(strip, path, knots + half, n_segments - half);
}

double span_volume_term(Span span, double baseline, const GapProfile *gap) {
  g_autoptr(GArray) knots = path_breakpoints(span.path, span.from, span.to, FALSE);
  return term_of_segments((Strip){.order = MAX_EDGE_NODES - 1, .baseline = baseline, .gap = gap}, span.path,
                          (const double *)knots->data, knots->len - 1);
}
