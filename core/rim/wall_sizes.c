#include "rim/wall_sizes.h"

#include "rim/polygons.h"
#include "rim/rim.h"

/* A width counts as at least the chamber's size over this number, or the sides of a sharp corner would ask for ever
 * finer edges. */
static const double SIZE_OVER_LEAST_WIDTH = 1000;
/* Widths are measured on a polygon that has this many sides in a length of the chamber's size. */
enum { SAMPLES_ALONG_SIZE = 100 };

/* A bend is a kink if it turns by at most this angle, and is this many times as curved as the wall on both sides. */
static const double MOST_KINK_TURN = 0.8, KINK_OVER_WALL_CURVATURE = 20;
/* An edge that starts in the middle of a kink misses an area in proportion to its length and to the kink's height. That
 * product may be this many times accuracy R^2. */
static const double KINK_ALLOWANCE = 2;
/* An edge may pass over ripples of the wall whose height is this many times accuracy R. Their effects on the flow
 * cancel but for the square of that height. */
static const double RIPPLE_ALLOWANCE = 10;

static double segment_turn(const Spline *spline, int segment) {
  return fabs(hs_angle(spline->leaving[segment], spline->arriving[segment]));
}

static double segment_curvature(const Spline *spline, int segment) {
  segment = (segment + spline->n) % spline->n;
  return segment_turn(spline, segment) / spline->length[segment];
}

static void find_kinks(Chamber *chamber, int wall, WallGoal goal) {
  const Path *path = chamber->walls->pdata[wall];
  const Spline *spline = path->spline;
  for (int i = 0; i < spline->n; i++) {
    double turn = segment_turn(spline, i), height = turn * spline->length[i] / 8;
    Kink kink = {.path = path,
                 .middle = (path->knots[i] + path->knots[i + 1]) / 2,
                 .length = spline->length[i],
                 .size = KINK_ALLOWANCE * goal.accuracy * goal.radius * goal.radius / height};
    double around = fmax(segment_curvature(spline, i - 1), segment_curvature(spline, i + 1));
    if (turn <= MOST_KINK_TURN && segment_curvature(spline, i) > KINK_OVER_WALL_CURVATURE * around &&
        kink.size > kink.length && segment_curvature(spline, i) * chamber->size > 1 &&
        kink.length * KINK_OVER_WALL_CURVATURE < goal.radius)
      g_array_append_val(chamber->kinks, kink);
  }
}

/* The length that a kink between two parameters allows an edge, or 0 if there is none. */
static double size_at_kink(const Chamber *chamber, const Path *path, double from, double to) {
  double size = INFINITY;
  for (guint k = 0; k < chamber->kinks->len; k++) {
    const Kink *kink = &g_array_index(chamber->kinks, Kink, k);
    if (kink->path == path && path_ahead(path, from - kink->length / 2, kink->middle) < to - from + kink->length)
      size = fmin(size, kink->size);
  }
  return isfinite(size) ? size : 0;
}

/* Whether one edge can stand for the wall between two parameters: the wall is within the height of a ripple from a
 * parabola that turns no more than an edge may. */
static gboolean is_nearly_smooth(const Path *path, double from, double to, WallGoal goal) {
  enum { PROBES = 16 };
  HsVec2 start = path_point(path, from), chord = hs_sub(path_point(path, to), start);
  double offset[PROBES] = {0}, arch[PROBES] = {0}, product = 0, square = 0;
  for (int k = 0; k < PROBES; k++) {
    HsVec2 x = hs_sub(path_point(path, from + (to - from) * (k + 0.5) / PROBES), start);
    double s = hs_dot(x, chord) / hs_dot(chord, chord);
    offset[k] = hs_cross(hs_unit(chord), x);
    arch[k] = 4 * s * (1 - s);
    product += offset[k] * arch[k];
    square += arch[k] * arch[k];
  }
  double sagitta = product / square, ripple = 0;
  for (int k = 0; k < PROBES; k++)
    ripple = fmax(ripple, fabs(offset[k] - sagitta * arch[k]));
  return ripple < RIPPLE_ALLOWANCE * goal.accuracy * goal.radius &&
         8 * fabs(sagitta) < goal.turn * hs_norm(chord) + 8 * ripple && 8 * ripple < goal.turn * hs_norm(chord);
}

/* The longest edge about the parameter `middle` that passes over nothing but ripples, by doubling from `size`. */
static double size_over_ripples(const Path *path, const WallSection *section, double middle, double size,
                                WallGoal goal) {
  enum { MOST_DOUBLINGS = 10 };
  double longest = (section->to - section->from) / (section->is_closed ? 4 : 1), accepted = size;
  for (int k = 0; goal.accuracy > 0 && k < MOST_DOUBLINGS && (size *= 2) < longest; k++) {
    double from = section->is_closed ? middle - size / 2 : CLAMP(middle - size / 2, section->from, section->to - size);
    if (is_nearly_smooth(path, from, from + size, goal))
      accepted = size;
  }
  return accepted;
}

static void add_sources_for_bends(Chamber *chamber, int number, WallGoal goal) {
  const WallSection *section = chamber_section(chamber, number);
  const Path *path = chamber_path(chamber, number);
  for (const WallSample *s = (const WallSample *)section->samples->data;
       s < &g_array_index(section->samples, WallSample, section->samples->len - 1); s++) {
    double length = s[1].u - s->u,
           curvature = fabs(hs_angle(path_tangent(path, s->u), path_tangent(path, s[1].u))) / length,
           at_kink = size_at_kink(chamber, path, s->u, s[1].u),
           size = at_kink > 0 ? fmax(at_kink, goal.turn / curvature)
                              : size_over_ripples(path, section, s->u + length / 2, goal.turn / curvature, goal);
    SizeSource source = {
        .place = hs_between(s->x, s[1].x, 0.5), .radius = length / 2, .size = fmin(size, section->to - section->from)};
    g_array_append_val(chamber->sources, source);
  }
}

void chamber_set_edge_sizes(Chamber *chamber, WallGoal goal) {
  for (guint w = 0; w < chamber->walls->len; w++)
    find_kinks(chamber, (int)w, goal);
  for (guint p = 0; p < chamber->sections->len; p++)
    add_sources_for_bends(chamber, (int)p, goal);
  g_autoptr(GPtrArray) outlines = chamber_outlines(chamber, chamber->size / SAMPLES_ALONG_SIZE);
  if (outlines->len == 0)
    return;
  g_autoptr(HsRim) polygons = polygons_of(outlines);
  g_autofree double *widths = g_new(double, polygons->n_nodes + 1);
  hs_rim_widths(polygons, chamber->size / 2, widths);
  for (int i = 0; i < polygons->n_nodes; i++) {
    SizeSource source = {.place = polygons->x[i],
                         .radius = hs_rim_spacing(polygons, i),
                         .size = EDGE_OVER_WIDTH * fmax(widths[i], chamber->size / SIZE_OVER_LEAST_WIDTH)};
    g_array_append_val(chamber->sources, source);
  }
}
