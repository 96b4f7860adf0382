/* The staircase is first cut into chords, from which it strays by at most a pixel (Douglas and Peucker, 1973). On a
 * curve, a chord's length times the turn to the next chord is then at most about 12. A larger product shows a corner.
 */
#include "outline/edges.h"

static const double CHORD_TOLERANCE = 1.01;
/* Two chords meet in a corner if the turn times the length of the shorter is above this. */
static const double CORNER_TURN_TIMES_LENGTH = 14;
/* They also do if the turn is above SHARP_TURN, in radians, and the longer is over LONG_CHORD. */
static const double SHARP_TURN = 1, LONG_CHORD = 20;
/* A run is a part of the staircase along one row or one column. Two runs of this many steps at a right angle make a
 * corner, since no smooth curve gives such a staircase. */
enum { SHORTEST_RUN = 4 };
/* A long chord is a straight edge if it is this many times as long as each neighbour that it joins without a corner. */
static const double STRAIGHT_OVER_NEIGHBOUR = 2.5;
/* A straight edge lies along a row or a column if this fraction of its points do. */
static const double MOSTLY = 0.75;
/* The direction of a curve at a corner is fitted to at most this many steps. */
enum { TANGENT_STEPS = 10 };
/* A corner is where the fitted lines on its two sides meet, if that is this near to the traced corner. Two straight
 * edges may also meet anywhere within half the length of the shorter. */
static const double CORNER_REACH = 2.5;

/* A loop whose steps are at most a pixel long. Indices may run on past `n`. */
typedef struct {
  int n;
  const TracedPoint *points;
} Chain;

typedef struct {
  HsVec2 point, direction;
} Line;

typedef struct {
  int first, last; /* indices into the chain */
  gboolean starts_at_corner, is_straight;
  Line line; /* of a straight edge */
} Chord;

static HsVec2 at(Chain chain, int i) { return chain.points[(i % chain.n + chain.n) % chain.n].x; }
static HsVec2 step_after(Chain chain, int i) { return hs_sub(at(chain, i + 1), at(chain, i)); }
static HsVec2 span_of(Chain chain, const Chord *chord) {
  return hs_sub(at(chain, chord->last), at(chain, chord->first));
}

static GArray *in_unit_steps(const GArray *loop) {
  GArray *points = g_array_new(FALSE, FALSE, sizeof(TracedPoint));
  const HsVec2 *x = (const HsVec2 *)loop->data;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 next = x[(i + 1) % loop->len];
    gboolean is_repeated = hs_distance(x[i], x[(i + loop->len - 1) % loop->len]) == 0;
    int n = (int)ceil(fmax(fabs(next.x - x[i].x), fabs(next.y - x[i].y)) / CHORD_TOLERANCE);
    for (int k = 0; k < n; k++)
      g_array_append_vals(
          points, &(TracedPoint){.x = hs_between(x[i], next, (double)k / n), .is_corner = is_repeated && k == 0}, 1);
  }
  return points;
}

static gboolean is_same_coordinate(double a, double b) { return fabs(a - b) < 1e-3; }

/* Whether the SHORTEST_RUN points from `first` on share their x or their y, as `same_x` says. */
static gboolean is_run(Chain chain, int first, gboolean same_x) {
  for (int i = first; i + 1 < first + SHORTEST_RUN; i++)
    if (!is_same_coordinate(same_x ? step_after(chain, i).x : step_after(chain, i).y, 0))
      return FALSE;
  return TRUE;
}

/* Tracing may have cut the corner between two runs by one diagonal step. */
static gboolean ends_run_at_right_angle(Chain chain, int i) {
  for (int same_x = 0; same_x < 2; same_x++)
    if (is_run(chain, i - SHORTEST_RUN + 1, same_x) && !is_run(chain, i - SHORTEST_RUN + 2, same_x) &&
        (is_run(chain, i, !same_x) || is_run(chain, i + 1, !same_x)))
      return TRUE;
  return FALSE;
}

/* The point between two others that is farthest from their chord, or -1 if all are within the tolerance. */
static int farthest_between(Chain chain, int first, int last) {
  HsVec2 span = hs_sub(at(chain, last), at(chain, first));
  double most = CHORD_TOLERANCE;
  int farthest = -1;
  for (int i = first + 1; i < last; i++) {
    HsVec2 offset = hs_sub(at(chain, i), at(chain, first));
    double along = hs_norm(span) > 0 ? CLAMP(hs_dot(offset, span) / hs_dot(span, span), 0, 1) : 0,
           distance = hs_distance(offset, hs_scale(along, span));
    farthest = distance > most ? i : farthest;
    most = fmax(most, distance);
  }
  return farthest;
}

/* Appends the chords between two points. Each is joined to the one before if the tolerance allows. */
static void add_chords(GArray *chords, Chain chain, int first, int last) {
  g_autoptr(GArray) ends = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(int)), &last, 1);
  while (ends->len) {
    int end = g_array_index(ends, int, ends->len - 1), farthest = farthest_between(chain, first, end);
    if (farthest >= 0) {
      g_array_append_val(ends, farthest);
      continue;
    }
    Chord chord = {.first = first, .last = end, .starts_at_corner = chain.points[first % chain.n].is_corner};
    Chord *before = chords->len ? &g_array_index(chords, Chord, chords->len - 1) : NULL;
    if (before && !chord.starts_at_corner && farthest_between(chain, before->first, end) < 0)
      before->last = end;
    else
      g_array_append_val(chords, chord);
    first = end;
    g_array_set_size(ends, ends->len - 1);
  }
}

/* A loop without a known corner is started at a point of its convex hull, which on a polygon is a corner. */
static GArray *chords_of(Chain chain) {
  int start = 0;
  for (int i = 0; i < chain.n && !chain.points[start].is_corner; i++)
    if (chain.points[i].is_corner ||
        hs_distance(at(chain, i), at(chain, 0)) > hs_distance(at(chain, start), at(chain, 0)))
      start = i;
  GArray *chords = g_array_new(FALSE, FALSE, sizeof(Chord));
  for (int first = start, last = start + 1; last <= start + chain.n; last++)
    if (last == start + chain.n || chain.points[last % chain.n].is_corner) {
      add_chords(chords, chain, first, last);
      first = last;
    }
  return chords;
}

/* The line of least squares through the points from `first` to `last`, without the two ends if there are others. */
static Line fit_line(Chain chain, int first, int last) {
  int margin = last - first > SHORTEST_RUN, n = last - first + 1 - 2 * margin, in_row = 0, in_column = 0;
  HsVec2 mean = {0, 0}, middle = at(chain, (first + last + 1) / 2), moments = {0, 0};
  for (int i = first + margin; i <= last - margin; i++) {
    mean = hs_add_scaled(mean, 1.0 / n, at(chain, i));
    in_row += is_same_coordinate(at(chain, i).y, middle.y);
    in_column += is_same_coordinate(at(chain, i).x, middle.x);
  }
  if (MAX(in_row, in_column) >= MOSTLY * n)
    return (Line){middle, in_row > in_column ? hs_vec2(1, 0) : hs_vec2(0, 1)};
  for (int i = first + margin; i <= last - margin; i++)
    moments = hs_add(moments, hs_turn(hs_sub(at(chain, i), mean), hs_sub(at(chain, i), mean)));
  double angle = atan2(moments.y, moments.x) / 2;
  return (Line){mean, {cos(angle), sin(angle)}};
}

static HsVec2 projected(Line line, HsVec2 x) {
  return hs_add_scaled(line.point, hs_dot(hs_sub(x, line.point), line.direction), line.direction);
}

static void classify(Chain chain, Chord *chords, int n) {
  for (int k = 0; k < n; k++) {
    HsVec2 before = span_of(chain, &chords[(k + n - 1) % n]), own = span_of(chain, &chords[k]);
    double turn = fabs(hs_angle(before, own)), shorter = fmin(hs_norm(before), hs_norm(own));
    chords[k].starts_at_corner |=
        turn * shorter > CORNER_TURN_TIMES_LENGTH ||
        (turn > SHARP_TURN && shorter >= SHORTEST_RUN && fmax(hs_norm(before), hs_norm(own)) > LONG_CHORD);
  }
  for (int k = 0; k < n; k++) {
    const Chord *before = &chords[(k + n - 1) % n], *after = &chords[(k + 1) % n];
    double length = hs_norm(span_of(chain, &chords[k])),
           neighbour = fmax(chords[k].starts_at_corner ? 0 : hs_norm(span_of(chain, before)),
                            after->starts_at_corner ? 0 : hs_norm(span_of(chain, after)));
    chords[k].is_straight = neighbour == 0 || (length > LONG_CHORD && length > STRAIGHT_OVER_NEIGHBOUR * neighbour);
    chords[k].line = fit_line(chain, chords[k].first, chords[k].last);
  }
}

/* The point at which one chord ends and the next starts. */
static HsVec2 joint(Chain chain, const Chord *before, const Chord *after) {
  HsVec2 traced = at(chain, after->first);
  Line in = before->is_straight ? before->line
                                : fit_line(chain, MAX(before->first, before->last - TANGENT_STEPS), before->last),
       out = after->is_straight ? after->line
                                : fit_line(chain, after->first, MIN(after->last, after->first + TANGENT_STEPS));
  double sine = hs_cross(in.direction, out.direction), reach = CORNER_REACH;
  if (before->is_straight && after->is_straight)
    reach = fmax(reach, fmin(hs_norm(span_of(chain, before)), hs_norm(span_of(chain, after))) / 2);
  if (after->starts_at_corner && sine != 0) {
    HsVec2 meeting = hs_add_scaled(in.point, hs_cross(hs_sub(out.point, in.point), out.direction) / sine, in.direction);
    if (hs_distance(meeting, traced) < reach)
      return meeting;
  }
  return before->is_straight ? projected(in, traced) : after->is_straight ? projected(out, traced) : traced;
}

/* A chord may reach a little way into the curve that follows it. Where a straight edge ends without a corner, it is
 * therefore cut back until it lies on its line. */
static void trim(Chain chain, Chord *edge, Chord *before, Chord *after) {
  const double off_line = edge->line.direction.x * edge->line.direction.y == 0 ? 0.01 : 0.5;
  int most = (edge->last - edge->first) / 3;
  for (int k = 0; !edge->starts_at_corner && k < most &&
                  hs_distance(at(chain, edge->first), projected(edge->line, at(chain, edge->first))) > off_line;
       k++, before->last++)
    edge->first++;
  for (int k = 0; !after->starts_at_corner && k < most &&
                  hs_distance(at(chain, edge->last), projected(edge->line, at(chain, edge->last))) > off_line;
       k++, after->first--)
    edge->last--;
}

GArray *edges_find(const GArray *loop) {
  g_autoptr(GArray) steps = in_unit_steps(loop);
  Chain chain = {(int)steps->len, (const TracedPoint *)steps->data};
  if (chain.n < 2 * SHORTEST_RUN)
    return NULL;
  for (int i = 0; i < chain.n; i++)
    if (!chain.points[(i + 1) % chain.n].is_corner && !chain.points[(i + chain.n - 1) % chain.n].is_corner)
      g_array_index(steps, TracedPoint, i).is_corner |= ends_run_at_right_angle(chain, i);
  g_autoptr(GArray) list = chords_of(chain);
  Chord *chords = (Chord *)list->data;
  int n = (int)list->len, start = -1;
  classify(chain, chords, n);
  for (int k = 0; k < n; k++) {
    if (chords[k].is_straight)
      trim(chain, &chords[k], &chords[(k + n - 1) % n], &chords[(k + 1) % n]);
    if (chords[k].starts_at_corner || (chords[k].is_straight && start < 0))
      start = k;
  }
  if (start < 0 || n < 3)
    return NULL;
  GArray *points = g_array_new(FALSE, FALSE, sizeof(TracedPoint));
  for (int k = start; k < start + n; k++) {
    const Chord *chord = &chords[k % n];
    TracedPoint first = {joint(chain, &chords[(k + n - 1) % n], chord), chord->starts_at_corner, chord->is_straight};
    g_array_append_val(points, first);
    for (int i = chord->first + 1; !chord->is_straight && i < chord->last; i++)
      g_array_append_vals(points, &(TracedPoint){.x = at(chain, i)}, 1);
  }
  return points;
}
