/* The predictor is the secant through the last two points, which a branch point disturbs less than it does the tangent.
 * Arclength is measured in the norm of the coordinates, in which the whole range of the key has the length 1. */
#include "analysis/continuation.h"

#include "analysis/special.h"
#include "solver/vector.h"

#define TOO_SHARP "it bends too sharply to be followed"

/* The bend of a step is the angle between its chord and the one before. Steps aim at this bend, in radians. */
static const double USUAL_BEND = 0.2;
/* A step with a larger bend is rejected. */
static const double MOST_BEND = 0.5;
/* The first step, over the usual one. The ratio is no simple fraction, so that no point lands on a bifurcation at a
 * round value of the key. */
static const double FIRST_STEP = 0.618;
/* The step that leaves a branch point, over the usual one. It is short, because no special point is sought within
 * it. */
static const double LEAVING_STEP = 0.3;
/* A step moves the rim by at most about this fraction of the radius, so that the mesh can follow. */
static const double LONGEST_MOVE = 0.2;
/* The branch ends when its step has fallen to this fraction of the usual one. */
static const double SHORTEST_STEP = 1e-3;
/* The most Newton iterations for the first point, whose guess may be poor. */
enum { FIRST_ITERATIONS = 30 };
/* The most Newton iterations for each later point. */
enum { LATER_ITERATIONS = 8 };

static const ContinuationSection *section_of(const StepMap *map) { return &map->context.settings->continuation; }

static double usual_step(const StepMap *map) { return 1.0 / (section_of(map)->points - 1); }

Point *continuation_first(StepMap *map, GError **error) {
  g_autoptr(Point) point = point_new(g_new0(double, map->n));
  gboolean left_neighbourhood = FALSE;
  if (!point_correct(map, (Correction){.most_iterations = FIRST_ITERATIONS, .left_neighbourhood = &left_neighbourhood},
                     point, error)) {
    g_prefix_error(error, NO_STEADY_STATE);
    return NULL;
  }
  return left_neighbourhood || point_find_spectrum(map, point, error) ? g_steal_pointer(&point) : NULL;
}

static void store_direction(StepMap *map, const double *direction, const GArray *real_parts) {
  Branch *branch = map->context.branch;
  g_array_append_vals(g_array_set_size(branch->direction, 0), direction, map->n);
  g_array_index(branch->direction, double, map->spin_index) = 0;
  coordinates_unscale(map->coordinates, (double *)branch->direction->data);
  g_array_set_size(branch->real_parts, 0);
  if (real_parts)
    g_array_append_vals(branch->real_parts, real_parts->data, real_parts->len);
}

static double rotation_mode_norm(StepMap *map, const double *z) {
  g_autofree double *rotation_mode = g_new0(double, map->n);
  return corrector_rotation_mode(map, z, rotation_mode, NULL) ? vector_norm(map->n, rotation_mode) : INFINITY;
}

/* A field that is small at the first point is measured against the size that the tangent predicts for it. */
gboolean continuation_begin(StepMap *map, const Point *first, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  g_autofree double *tangent = g_new0(double, map->n);
  if (!corrector_tangent(map, first->z, tangent, error))
    return FALSE;
  double *peaks = map->context.field_peaks;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(coordinates->origin); f++)
    peaks[f] = fmax(peaks[f], block_max_norm(coordinates_field(coordinates, f), tangent) *
                                  coordinates_field(coordinates, f)->size);
  store_direction(map, tangent, first->real_parts);
  map->context.branch->is_round = rotation_mode_norm(map, first->z) == 0;
  map->context.branch->arc_step = FIRST_STEP * usual_step(map);
  return TRUE;
}

/* The value of z[value_index] at the end of the range: at `to` if `ahead` is set, and otherwise at `back_to` or where
 * the branch began. */
static double end_of_range(const StepMap *map, gboolean ahead) {
  const ContinuationSection *section = section_of(map);
  double value = ahead ? section->to : isnan(section->back_to) ? section->to - map->range : section->back_to;
  return (value - map->origin_value) / map->range;
}

/* One step along the branch. */
typedef struct {
  StepMap *map;
  Point *start;
  double *predictor; /* the unit vector along which the step is predicted */
  gboolean leaves_branch_point;
  double bend;      /* of the last step that was tried */
  gboolean is_last; /* the step ends at an end of the range */
} ArcStep;

/* Predicts along `direction` to where z[value_index] is `target`, and corrects with the key held there. */
static Point *step_to_value(const ArcStep *step, const double *direction, double target, GError **error) {
  StepMap *map = step->map;
  int value_index = map->value_index;
  g_autoptr(Point) point = point_new(
      vector_sum(map->n, step->start->z, (target - step->start->z[value_index]) / direction[value_index], direction));
  point->z[value_index] = target;
  return point_correct(map, (Correction){.most_iterations = LATER_ITERATIONS}, point, error) ? g_steal_pointer(&point)
                                                                                             : NULL;
}

/* The branch's distance from the middle of the chord, over the chord's length, may be MOST_BEND divided by this. For a
 * circular arc that turns by MOST_BEND, the divisor would be 8. */
static const double BEND_OVER_MIDDLE_OFFSET = 6;

/* Rejects a step that has jumped to another branch. Halfway along such a step, neither branch is near the chord. */
static gboolean check_middle(const ArcStep *step, const double *chord, GError **error) {
  StepMap *map = step->map;
  int n = map->n;
  g_autofree double *middle = vector_sum(n, step->start->z, 0.5, chord), *z = g_memdup2(middle, n * sizeof(double));
  if (!corrector_solve(
          map, (Correction){.normal = step->predictor, .most_iterations = LATER_ITERATIONS, .is_singular = TRUE}, z,
          error))
    return FALSE;
  vector_add(n, z, -1, middle);
  z[map->spin_index] = 0;
  return vector_norm(n, z) < MOST_BEND / BEND_OVER_MIDDLE_OFFSET * vector_norm(n, chord) ||
         hs_fail(error, HS_ERROR_FAILED, TOO_SHARP);
}

static double predicted_rotation_mode_norm(const ArcStep *step, double arc) {
  g_autofree double *z = vector_sum(step->map->n, step->start->z, arc, step->predictor);
  return rotation_mode_norm(step->map, z);
}

/* A state is nearly round, or rotationally symmetric, if its rotation mode is below this fraction of that at the
 * start. */
static const double NEARLY_ROUND = 0.3;
/* A step that ends at such a state is lengthened repeatedly by this factor. */
static const double LENGTHENING = 1.25;
/* The lengthening ends once the step is this many times as long as planned. */
static const double MOST_LENGTHENING = 2.5;

/* A branch that passes through a round state meets the branch of round states there. A step that ended near that state
 * might converge to either branch, so it is made longer. */
static double avoid_round_states(const ArcStep *step, double arc) {
  double least = NEARLY_ROUND * rotation_mode_norm(step->map, step->start->z), lengthened = arc;
  while (isfinite(least) && least > 0 && lengthened < MOST_LENGTHENING * arc &&
         predicted_rotation_mode_norm(step, lengthened) < least)
    lengthened *= LENGTHENING;
  return lengthened;
}

/* A step may be stretched by this factor to reach an end of the range. */
static const double MOST_STRETCH = 1.25;

/* A step that would pass an end of the range, or stop just short of it, lands on it. */
static Point *try_step(ArcStep *step, double arc, GError **error) {
  StepMap *map = step->map;
  int n = map->n, value_index = map->value_index;
  double slope = step->predictor[value_index], target = end_of_range(map, slope > 0),
         from = step->start->z[value_index];
  step->is_last = fabs(target - from) < MOST_STRETCH * arc * fabs(slope);
  g_autoptr(Point) point = step->is_last ? step_to_value(step, step->predictor, target, error)
                                         : point_new(vector_sum(n, step->start->z, arc, step->predictor));
  if (!point ||
      (!step->is_last &&
       !point_correct(map, (Correction){.normal = step->predictor, .most_iterations = LATER_ITERATIONS}, point, error)))
    return NULL;
  g_autofree double *chord = vector_sum(n, point->z, -1, step->start->z);
  chord[map->spin_index] = 0;
  step->bend = acos(fmin(vector_dot(n, chord, step->predictor) / vector_norm(n, chord), 1));
  /* Where the branch nears a round one, the corrector can land on that one instead. */
  gboolean has_jumped = rotation_mode_norm(map, step->start->z) > 0 && rotation_mode_norm(map, point->z) == 0;
  if (has_jumped || step->bend > (step->leaves_branch_point ? G_PI / 2 - USUAL_BEND : MOST_BEND)) {
    hs_fail(error, HS_ERROR_FAILED, TOO_SHARP);
    return NULL;
  }
  if (!step->leaves_branch_point && !check_middle(step, chord, error))
    return NULL;
  target = end_of_range(map, chord[value_index] > 0);
  if (!step->is_last && (step->is_last = fabs(target - from) < fabs(chord[value_index])))
    return step_to_value(step, chord, target, error);
  return g_steal_pointer(&point);
}

/* The opposite direction is better if it advances the key further by this fraction of the step. */
static const double CLEAR_ADVANTAGE = 0.05;

/* A new branch leaves a branch point in two opposite directions. If the step in one does not advance the key towards
 * its end, the other is tried, and is taken if it does clearly better. */
static Point *try_both_sides(ArcStep *step, double arc, GError **error) {
  int value_index = step->map->value_index;
  g_autoptr(Point) one = try_step(step, arc, error);
  if (!one || !step->leaves_branch_point || one->z[value_index] > step->start->z[value_index])
    return g_steal_pointer(&one);
  ArcStep opposite = *step;
  g_autofree double *predictor = vector_sum(step->map->n, step->predictor, -2, step->predictor);
  opposite.predictor = predictor;
  g_autoptr(Point) other = try_step(&opposite, arc, NULL);
  if (!other || other->z[value_index] - one->z[value_index] < CLEAR_ADVANTAGE * arc)
    return g_steal_pointer(&one);
  step->is_last = opposite.is_last;
  return g_steal_pointer(&other);
}

/* The least ratio of a step to the accepted step before it. */
static const double MOST_SHRINKING = 0.7;
/* The greatest such ratio. */
static const double MOST_GROWTH = 2;

/* Halves the step until its end and all the special points on the way are found. */
static Point *take_step(ArcStep *step, GPtrArray *points, GError **error) {
  StepMap *map = step->map;
  Branch *branch = map->context.branch;
  branch->arc_step = fmin(branch->arc_step, LONGEST_MOVE / block_max_norm(map->coordinates->blocks, step->predictor));
  g_autoptr(GError) cause = NULL;
  for (; !cause || branch->arc_step > SHORTEST_STEP * usual_step(map); branch->arc_step /= 2) {
    g_clear_error(&cause);
    g_ptr_array_set_size(points, 0);
    g_autoptr(Point) end = try_both_sides(step, avoid_round_states(step, branch->arc_step), &cause);
    if (!end || !point_find_spectrum(map, end, &cause))
      continue;
    g_autofree double *chord = vector_sum(map->n, end->z, -1, step->start->z);
    chord[map->spin_index] = 0;
    end->arc = vector_norm(map->n, chord);
    if (!step->leaves_branch_point && !special_find(map, step->start, end, points, &cause))
      continue;
    store_direction(map, chord, end->real_parts);
    branch->arc_step =
        fmin(branch->arc_step * CLAMP(USUAL_BEND / step->bend, MOST_SHRINKING, MOST_GROWTH), usual_step(map));
    return g_steal_pointer(&end);
  }
  hs_fail(error, HS_ERROR_STOPPED, "the branch ends, for %s", cause->message);
  return NULL;
}

/* An eigenvector makes the drop travel if it changes the drop's velocity by this fraction of that block's size. */
static const double NOTABLE_VELOCITY = 1e-3;

/* Sets the branch to leave a branch point along the critical eigenvector. For a double eigenvalue, it takes the
 * combination of the two eigenvectors in which the drop travels along x. */
static void leave_along_critical_mode(StepMap *map, const Point *point, const double *predictor) {
  const Block *velocity = &map->coordinates->blocks[map->coordinates->n_blocks - 1];
  const double *one = point->spectrum->vectors->pdata[point->unstable];
  int n = map->n, x = velocity->first, y = x + 1;
  g_autofree double *mode = g_memdup2(one, n * sizeof(double));
  if (point->critical > 1 && block_max_norm(velocity, one) > NOTABLE_VELOCITY) {
    const double *other = point->spectrum->vectors->pdata[point->unstable + 1];
    vector_scale(n, mode, other[y]);
    vector_add(n, mode, -one[y], other);
  }
  vector_add(n, mode, -vector_dot(n, mode, predictor), predictor);
  vector_scale(n, mode, copysign(1, mode[x]) / vector_norm(n, mode));
  store_direction(map, mode, NULL);
  map->context.branch->has_switched = TRUE;
  map->context.branch->is_round = FALSE;
  map->context.branch->arc_step = LEAVING_STEP * usual_step(map);
}

/* A fold is recent if it is among this many of the last points. */
static const double RECENT_POINTS = 3;

static gboolean has_just_folded(const Branch *branch, const GPtrArray *points) {
  for (guint k = 0; k < points->len; k++)
    if (((const Point *)points->pdata[k])->kind == POINT_FOLD)
      return TRUE;
  for (guint k = 0; k < branch->specials->len; k++) {
    SpecialPoint special = g_array_index(branch->specials, SpecialPoint, k);
    if (special.kind == POINT_FOLD && special.point + RECENT_POINTS >= (double)branch->n_points)
      return TRUE;
  }
  return FALSE;
}

static double least_real_part(const Point *point) {
  double least = INFINITY;
  for (guint k = 0; k < point->real_parts->len; k++)
    least = fmin(least, fabs(g_array_index(point->real_parts, double, k)));
  return least;
}

/* An eigenvalue touches zero if its real part falls to this fraction of the larger of those at the ends of the step. */
static const double TOUCHING_ZERO = 0.1;

/* Where the key reverses and an eigenvalue touches zero without crossing, the branch has met a more symmetric branch,
 * and would continue as its own mirror image. Returns that junction. Returns NULL if no eigenvalue touches zero, as
 * when the reversal only comes from a remesh that has shifted a steep branch. */
static Point *find_symmetric_branch(const ArcStep *step, double last_arc, Point *end) {
  StepMap *map = step->map;
  g_autoptr(Point) before = point_new(vector_sum(map->n, step->start->z, -last_arc, step->predictor));
  before->arc = -last_arc;
  Point *const points[] = {before, step->start, end};
  g_autoptr(Point) junction = point_between(map, 3, points, point_extremum_arc(map, points));
  junction->z[map->spin_index] = 0;
  junction->kind = POINT_BRANCH;
  if (!point_correct(map, (Correction){.most_iterations = LATER_ITERATIONS, .is_singular = TRUE}, junction, NULL) ||
      !point_find_spectrum(map, junction, NULL))
    return NULL;
  return least_real_part(junction) < TOUCHING_ZERO * fmax(least_real_part(step->start), least_real_part(end))
             ? g_steal_pointer(&junction)
             : NULL;
}

/* The origin is corrected first, since it may be on a new mesh. */
static Point *find_start(StepMap *map, const double *predictor, GError **error) {
  const GArray *real_parts = map->context.branch->real_parts;
  g_autoptr(Point) start = point_new(g_new0(double, map->n));
  g_array_append_vals(start->real_parts, real_parts->data, real_parts->len);
  start->unstable = (int)map->context.branch->unstable;
  Correction correction = {.normal = predictor, .most_iterations = LATER_ITERATIONS, .is_singular = TRUE};
  return point_correct(map, correction, start, error) ? g_steal_pointer(&start) : NULL;
}

GPtrArray *continuation_advance(StepMap *map, GError **error) {
  Branch *branch = map->context.branch;
  int value_index = map->value_index;
  if ((int)branch->direction->len != map->n) {
    hs_fail(error, HS_ERROR_FAILED, "the checkpoint's branch does not fit its mesh");
    return NULL;
  }
  g_autofree double *predictor = g_memdup2(branch->direction->data, map->n * sizeof(double));
  coordinates_scale(map->coordinates, predictor);
  double last_arc = vector_norm(map->n, predictor);
  vector_normalize(map->n, predictor);
  g_autoptr(Point) start = find_start(map, predictor, error);
  ArcStep step = {
      .map = map, .start = start, .predictor = predictor, .leaves_branch_point = branch->real_parts->len == 0};
  g_autoptr(GPtrArray) points = point_list_new();
  g_autoptr(Point) end = start ? take_step(&step, points, error) : NULL;
  if (!end)
    return NULL;
  for (guint k = 0; section_of(map)->switches && !branch->has_switched && k < points->len; k++)
    if (((const Point *)points->pdata[k])->kind == POINT_BRANCH) {
      leave_along_critical_mode(map, points->pdata[k], predictor);
      g_ptr_array_set_size(points, (int)k + 1);
      return g_steal_pointer(&points);
    }
  double advance = end->z[value_index] - start->z[value_index];
  Point *junction =
      !step.leaves_branch_point && advance * predictor[value_index] < 0 && !has_just_folded(branch, points)
          ? find_symmetric_branch(&step, last_arc, end)
          : NULL;
  g_ptr_array_add(points, junction ? junction : g_steal_pointer(&end));
  branch->is_complete = step.is_last || junction;
  return g_steal_pointer(&points);
}
