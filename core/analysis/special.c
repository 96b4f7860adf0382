/* The real part of the k-th eigenvalue from the right is continuous along a branch, and its zero is found by
 * interpolation. */
#include "analysis/special.h"

#include "solver/vector.h"

/* The first trial point keeps this fraction of the step away from the crossing, where it might be singular. */
static const double STAND_OFF = 0.15;
/* A crossing is located to within an arclength of this fraction of the eigenvalues' tolerance. */
static const double LOCATION_TOLERANCE = 0.1;
/* A real eigenvalue crosses at a fold if the key has an extremum within this fraction of the step from the crossing. */
static const double NEAR_EXTREMUM = 0.3;
/* The most trial points for one crossing. */
enum { MOST_TRIALS = 12 };
/* The most Newton iterations for one trial point. */
enum { MOST_ITERATIONS = 10 };

/* The step of the branch within which crossings are sought. */
typedef struct {
  StepMap *map;
  GPtrArray *samples; /* the Points that have been computed in it, ordered by arclength */
  double *normal;     /* the unit vector along its chord */
  double length;
} Interval;

static double real_part_of(const Point *point, int k) {
  return g_array_index(point->real_parts, double, MIN((guint)k, point->real_parts->len - 1));
}

static int by_arc(gconstpointer a, gconstpointer b) {
  double one = (*(Point *const *)a)->arc, other = (*(Point *const *)b)->arc;
  return (one > other) - (one < other);
}

/* Fills `points` with the two samples between which the real part of eigenvalue k changes sign, and then with the
 * nearest other sample, if there is one. Returns how many it has filled. */
static int bracket(const Interval *interval, int k, Point *points[3]) {
  Point *const *samples = (Point *const *)interval->samples->pdata;
  int n = (int)interval->samples->len, first = 0;
  while (first + 2 < n && (real_part_of(samples[first], k) > 0) == (real_part_of(samples[first + 1], k) > 0))
    first++;
  if (n > 2 && (real_part_of(samples[0], k) > 0) == (real_part_of(samples[n - 1], k) > 0))
    first = fabs(real_part_of(samples[0], k)) < fabs(real_part_of(samples[n - 1], k)) ? 0 : n - 2;
  points[0] = samples[first];
  points[1] = samples[first + 1];
  if (n == 2)
    return 2;
  gboolean before = first + 2 == n ||
                    (first > 0 && points[0]->arc - samples[first - 1]->arc < samples[first + 2]->arc - points[1]->arc);
  points[2] = samples[before ? first - 1 : first + 2];
  return 3;
}

/* The arclength at which the real part of eigenvalue k vanishes, by inverse quadratic interpolation, or by the secant
 * if that leaves the bracket. */
static double zero_of(int n_points, Point *const *points, int k) {
  double arc = 0;
  for (int a = 0; a < n_points; a++) {
    double weight = 1;
    for (int b = 0; b < n_points; b++)
      weight *= a == b ? 1 : real_part_of(points[b], k) / (real_part_of(points[b], k) - real_part_of(points[a], k));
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
static void classify(Point *point, int k, double margin, gboolean reverses) {
  point->kind = spectrum_at(point->spectrum, k).y != 0 ? POINT_HOPF : reverses ? POINT_FOLD : POINT_BRANCH;
  point->unstable = spectrum_count_above(point->spectrum, margin);
  point->critical = spectrum_count_above(point->spectrum, -margin) - point->unstable;
}

/* Eigenvalues cross together if their real parts are within this many times the spectrum's noise of zero. */
static const double REPEAT_NOISE = 50;
/* A real part need not come nearer to zero than this many times the spectrum's noise. */
static const double LEAST_NOISE_MULTIPLE = 3;
/* Eigenvalues also cross together if their real parts are within this many times the tolerance of the crossing. */
static const double CRITICAL_MARGIN = 2;

static Point *locate(Interval *interval, int k, GError **error) {
  Point *points[3];
  if (bracket(interval, k, points) == 2) {
    double arc = zero_of(2, points, k);
    g_autoptr(Point) beside = add_sample(
        interval, 2, points, arc + (2 * arc < interval->length ? 1 : -1) * STAND_OFF * interval->length, FALSE, error);
    if (!beside)
      return NULL;
    bracket(interval, k, points);
  }
  gboolean reverses =
      fabs(point_extremum_arc(interval->map, points) - zero_of(3, points, k)) < NEAR_EXTREMUM * interval->length;
  double slope = fabs(real_part_of(points[1], k) - real_part_of(points[0], k)) / (points[1]->arc - points[0]->arc);
  for (int trial = 0; trial < MOST_TRIALS; trial++) {
    bracket(interval, k, points);
    g_autoptr(Point) point = add_sample(interval, 3, points, zero_of(3, points, k), !reverses, error);
    if (!point)
      return NULL;
    double allowed = fmax(LOCATION_TOLERANCE * spectrum_tolerance(interval->map->context.accuracy) * slope,
                          LEAST_NOISE_MULTIPLE * point->spectrum->noise);
    if (k < (int)point->real_parts->len && fabs(real_part_of(point, k)) < allowed) {
      classify(point, k, fmax(CRITICAL_MARGIN * allowed, REPEAT_NOISE * point->spectrum->noise), reverses);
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
  normal[map->spin_index] = 0;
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
