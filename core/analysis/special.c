/* The real part of the k-th eigenvalue from the right is continuous along a branch, and its zero is found by
 * interpolation. */
#include "analysis/special.h"

#include "solver/vector.h"

/* The first trial point keeps this fraction of the step away from the crossing, where it might be singular. */
static const double STAND_OFF = 0.15;
/* A crossing is placed to this fraction of the eigenvalues' tolerance, as an arc. */
static const double CLOSELY = 0.1;
/* A real eigenvalue crosses at a fold if the value turns within this fraction of the step. */
static const double NEAR_TURN = 0.3;
enum { MOST_TRIALS = 12, MOST_ITERATIONS = 10 };

typedef struct {
  StepMap *map;
  GPtrArray *samples; /* Points, by their arcs */
  double *normal, length;
} Interval;

static double growth_of(const Point *point, int k) {
  return g_array_index(point->real_parts, double, MIN((guint)k, point->real_parts->len - 1));
}

static int by_arc(gconstpointer a, gconstpointer b) {
  double one = (*(Point *const *)a)->arc, other = (*(Point *const *)b)->arc;
  return (one > other) - (one < other);
}

/* The two samples between which eigenvalue k changes its sign, and then the nearest other. Returns how many there are.
 */
static int bracket(const Interval *interval, int k, Point *points[3]) {
  Point *const *samples = (Point *const *)interval->samples->pdata;
  int n = (int)interval->samples->len, first = 0;
  while (first + 2 < n && (growth_of(samples[first], k) > 0) == (growth_of(samples[first + 1], k) > 0))
    first++;
  if (n > 2 && (growth_of(samples[0], k) > 0) == (growth_of(samples[n - 1], k) > 0))
    first = fabs(growth_of(samples[0], k)) < fabs(growth_of(samples[n - 1], k)) ? 0 : n - 2;
  points[0] = samples[first];
  points[1] = samples[first + 1];
  if (n == 2)
    return 2;
  gboolean before = first + 2 == n ||
                    (first > 0 && points[0]->arc - samples[first - 1]->arc < samples[first + 2]->arc - points[1]->arc);
  points[2] = samples[before ? first - 1 : first + 2];
  return 3;
}

/* By inverse interpolation, which falls back on the chord if the parabola leaves the bracket. */
static double zero_of(int n_points, Point *const *points, int k) {
  double arc = 0;
  for (int a = 0; a < n_points; a++) {
    double weight = 1;
    for (int b = 0; b < n_points; b++)
      weight *= a == b ? 1 : growth_of(points[b], k) / (growth_of(points[b], k) - growth_of(points[a], k));
    arc += weight * points[a]->arc;
  }
  if (n_points == 3 && !(arc > points[0]->arc && arc < points[1]->arc))
    return zero_of(2, points, k);
  return CLAMP(arc, points[0]->arc, points[1]->arc);
}

static Point *add_sample(Interval *interval, int n_points, Point *const *points, double arc, gboolean is_singular,
                         GError **error) {
  g_autoptr(Point) point = point_between(interval->map, n_points, points, arc);
  Correction correction = {.normal = interval->normal, .most_iterations = MOST_ITERATIONS, .is_singular = is_singular};
  if (!point_correct(interval->map, correction, point, error) || !point_find_spectrum(interval->map, point, error))
    return NULL;
  g_ptr_array_add(interval->samples, g_rc_box_acquire(point));
  g_ptr_array_sort(interval->samples, by_arc);
  return g_steal_pointer(&point);
}

/* Eigenvalues that cross together, as a double one does, make one point. */
static void classify(Point *point, int k, double margin, gboolean turns) {
  point->kind = spectrum_at(point->spectrum, k).y != 0 ? POINT_HOPF : turns ? POINT_FOLD : POINT_BRANCH;
  point->unstable = spectrum_count_above(point->spectrum, margin);
  point->critical = spectrum_count_above(point->spectrum, -margin) - point->unstable;
}

static Point *locate(Interval *interval, int k, GError **error) {
  const double repeats = 50;
  Point *points[3];
  if (bracket(interval, k, points) == 2) {
    double arc = zero_of(2, points, k);
    g_autoptr(Point) beside = add_sample(
        interval, 2, points, arc + (2 * arc < interval->length ? 1 : -1) * STAND_OFF * interval->length, FALSE, error);
    if (!beside)
      return NULL;
    bracket(interval, k, points);
  }
  gboolean turns =
      fabs(point_extremum_arc(interval->map, points) - zero_of(3, points, k)) < NEAR_TURN * interval->length;
  double slope = fabs(growth_of(points[1], k) - growth_of(points[0], k)) / (points[1]->arc - points[0]->arc);
  for (int trial = 0; trial < MOST_TRIALS; trial++) {
    bracket(interval, k, points);
    g_autoptr(Point) point = add_sample(interval, 3, points, zero_of(3, points, k), !turns, error);
    if (!point)
      return NULL;
    double allowed =
        fmax(CLOSELY * spectrum_tolerance(interval->map->context.accuracy) * slope, 3 * point->spectrum->noise);
    if (k < (int)point->real_parts->len && fabs(growth_of(point, k)) < allowed) {
      classify(point, k, fmax(2 * allowed, repeats * point->spectrum->noise), turns);
      return g_steal_pointer(&point);
    }
  }
  hs_fail(error, HS_ERROR_FAILED, "an eigenvalue crosses zero, and the place cannot be found");
  return NULL;
}

gboolean special_find(StepMap *map, Point *start, Point *end, GPtrArray *found, GError **error) {
  g_autofree double *normal = vector_sum(map->n, end->z, -1, start->z);
  g_autoptr(GPtrArray) samples = point_list_new();
  Interval interval = {.map = map, .samples = samples, .normal = normal, .length = end->arc - start->arc};
  normal[map->spin] = 0;
  vector_normalize(map->n, normal);
  g_ptr_array_add(samples, g_rc_box_acquire(start));
  g_ptr_array_add(samples, g_rc_box_acquire(end));
  gboolean rises = end->unstable > start->unstable;
  for (int unstable = start->unstable; rises ? unstable < end->unstable : unstable > end->unstable;) {
    Point *point = locate(&interval, rises ? unstable : unstable - 1, error);
    if (!point)
      return FALSE;
    g_ptr_array_add(found, point);
    unstable = point->unstable + (rises ? point->critical : 0);
  }
  return TRUE;
}
