/* The predictor is the last chord, which a branch point disturbs less than it does a tangent. An arc is measured in the
 * chart's norm, with the whole range of the key as 1. */
#include "analysis/continuation.h"

#include "analysis/special.h"
#include "solver/vector.h"

#define TOO_SHARP "it bends too sharply to be followed"

/* The angle between two chords, in radians: what is aimed at, and the most. */
static const double USUAL_BEND = 0.2, MOST_BEND = 0.5;
/* The first step is no simple fraction of the range, so that no point lands on a bifurcation at a round value. */
static const double FIRST_STEP = 0.618;
/* No special point is sought within the step that leaves a branch point, so it is short. */
static const double LEAVING_STEP = 0.3;
/* A step moves the rim by at most about this fraction of the radius, so that the mesh can follow. */
static const double LONGEST_MOVE = 0.2;
/* The branch ends when its step has fallen to this fraction of the usual one. */
static const double SHORTEST_STEP = 1e-3;
enum { FIRST_ITERATIONS = 30, LATER_ITERATIONS = 8 };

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

static void remember(StepMap *map, const double *direction, const GArray *real_parts) {
  Branch *branch = map->context.branch;
  g_array_append_vals(g_array_set_size(branch->direction, 0), direction, map->n);
  g_array_index(branch->direction, double, map->spin) = 0;
  coordinates_unscale(map->coordinates, (double *)branch->direction->data);
  g_array_set_size(branch->real_parts, 0);
  if (real_parts)
    g_array_append_vals(branch->real_parts, real_parts->data, real_parts->len);
}

/* A field that is small at the start is measured against the size that it is heading for. */
gboolean continuation_begin(StepMap *map, const Point *first, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  g_autofree double *tangent = g_new0(double, map->n);
  if (!corrector_tangent(map, first->z, tangent, error))
    return FALSE;
  double *peaks = map->context.field_peaks;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(coordinates->origin); f++)
    peaks[f] = fmax(peaks[f], block_max_norm(coordinates_field(coordinates, f), tangent) *
                                  coordinates_field(coordinates, f)->size);
  remember(map, tangent, first->real_parts);
  map->context.branch->arc_step = FIRST_STEP * usual_step(map);
  return TRUE;
}

/* The last entry of z at the end of the range that lies ahead of a point, or behind it. */
static double end_of_range(const StepMap *map, gboolean ahead) {
  const ContinuationSection *section = section_of(map);
  double value = ahead ? section->to : isnan(section->back_to) ? section->to - map->range : section->back_to;
  return (value - map->origin_value) / map->range;
}

typedef struct {
  StepMap *map;
  Point *start;
  double *predictor; /* a unit vector */
  gboolean leaves_branch_point;
  double bend; /* of the last step that was tried */
  gboolean is_last;
} Walk;

static Point *land(const Walk *walk, const double *way, double goal, GError **error) {
  StepMap *map = walk->map;
  int last = map->value;
  g_autoptr(Point) point =
      point_new(vector_sum(map->n, walk->start->z, (goal - walk->start->z[last]) / way[last], way));
  point->z[last] = goal;
  return point_correct(map, (Correction){.most_iterations = LATER_ITERATIONS}, point, error) ? g_steal_pointer(&point)
                                                                                             : NULL;
}

/* A step that has jumped to another branch shows it halfway, where neither branch is near the chord. */
static gboolean check_middle(const Walk *walk, const double *chord, GError **error) {
  StepMap *map = walk->map;
  int n = map->n;
  g_autofree double *middle = vector_sum(n, walk->start->z, 0.5, chord), *z = g_memdup2(middle, n * sizeof(double));
  if (!corrector_solve(
          map, (Correction){.normal = walk->predictor, .most_iterations = LATER_ITERATIONS, .is_singular = TRUE}, z,
          error))
    return FALSE;
  vector_add(n, z, -1, middle);
  z[map->spin] = 0;
  return vector_norm(n, z) < MOST_BEND / 6 * vector_norm(n, chord) || hs_fail(error, HS_ERROR_FAILED, TOO_SHARP);
}

static double asymmetry_at(const Walk *walk, double arc) {
  int n = walk->map->n;
  g_autofree double *z = vector_sum(n, walk->start->z, arc, walk->predictor), *rotation_mode = g_new0(double, n);
  return corrector_rotation_mode(walk->map, z, rotation_mode, NULL) ? vector_norm(n, rotation_mode) : INFINITY;
}

/* A branch that passes through a round state meets the branch of round states there. A step that ended near that place
 * might land on either, so it is made longer. */
static double avoid_round_states(const Walk *walk, double arc) {
  const double near = 0.3, longer = 1.25, most = 2.5;
  double least = near * asymmetry_at(walk, 0), lengthened = arc;
  while (isfinite(least) && least > 0 && lengthened < most * arc && asymmetry_at(walk, lengthened) < least)
    lengthened *= longer;
  return lengthened;
}

/* A step that would pass an end of the range, or stop just short of it, lands on it. */
static Point *try_step(Walk *walk, double arc, GError **error) {
  const double stretch = 1.25;
  StepMap *map = walk->map;
  int n = map->n, last = map->value;
  double slope = walk->predictor[last], goal = end_of_range(map, slope > 0), from = walk->start->z[last];
  walk->is_last = fabs(goal - from) < stretch * arc * fabs(slope);
  g_autoptr(Point) point = walk->is_last ? land(walk, walk->predictor, goal, error)
                                         : point_new(vector_sum(n, walk->start->z, arc, walk->predictor));
  if (!point ||
      (!walk->is_last &&
       !point_correct(map, (Correction){.normal = walk->predictor, .most_iterations = LATER_ITERATIONS}, point, error)))
    return NULL;
  g_autofree double *chord = vector_sum(n, point->z, -1, walk->start->z);
  chord[map->spin] = 0;
  walk->bend = acos(fmin(vector_dot(n, chord, walk->predictor) / vector_norm(n, chord), 1));
  if (walk->bend > (walk->leaves_branch_point ? G_PI / 2 - USUAL_BEND : MOST_BEND)) {
    hs_fail(error, HS_ERROR_FAILED, TOO_SHARP);
    return NULL;
  }
  if (!walk->leaves_branch_point && !check_middle(walk, chord, error))
    return NULL;
  goal = end_of_range(map, chord[last] > 0);
  if (!walk->is_last && (walk->is_last = fabs(goal - from) < fabs(chord[last])))
    return land(walk, chord, goal, error);
  return g_steal_pointer(&point);
}

/* From a branch point, the side is taken that gets on further towards the end. */
static Point *try_both_sides(Walk *walk, double arc, GError **error) {
  int last = walk->map->value;
  const double clearly = 0.05;
  g_autoptr(Point) one = try_step(walk, arc, error);
  if (!one || !walk->leaves_branch_point || one->z[last] > walk->start->z[last])
    return g_steal_pointer(&one);
  Walk opposite = *walk;
  g_autofree double *predictor = vector_sum(walk->map->n, walk->predictor, -2, walk->predictor);
  opposite.predictor = predictor;
  g_autoptr(Point) other = try_step(&opposite, arc, NULL);
  if (!other || other->z[last] - one->z[last] < clearly * arc)
    return g_steal_pointer(&one);
  walk->is_last = opposite.is_last;
  return g_steal_pointer(&other);
}

/* Halves the step until its end and all the special points on the way are found. */
static Point *take_step(Walk *walk, GPtrArray *points, GError **error) {
  StepMap *map = walk->map;
  Branch *branch = map->context.branch;
  branch->arc_step = fmin(branch->arc_step, LONGEST_MOVE / block_max_norm(map->coordinates->blocks, walk->predictor));
  g_autoptr(GError) cause = NULL;
  for (; !cause || branch->arc_step > SHORTEST_STEP * usual_step(map); branch->arc_step /= 2) {
    g_clear_error(&cause);
    g_ptr_array_set_size(points, 0);
    g_autoptr(Point) end = try_both_sides(walk, avoid_round_states(walk, branch->arc_step), &cause);
    if (!end || !point_find_spectrum(map, end, &cause))
      continue;
    g_autofree double *chord = vector_sum(map->n, end->z, -1, walk->start->z);
    chord[map->spin] = 0;
    end->arc = vector_norm(map->n, chord);
    if (!walk->leaves_branch_point && !special_find(map, walk->start, end, points, &cause))
      continue;
    remember(map, chord, end->real_parts);
    branch->arc_step = fmin(branch->arc_step * CLAMP(USUAL_BEND / walk->bend, 0.7, 2), usual_step(map));
    return g_steal_pointer(&end);
  }
  hs_fail(error, HS_ERROR_STOPPED, "the branch ends, for %s", cause->message);
  return NULL;
}

/* Of a double eigenvalue's functions, the one that travels along x is taken. */
static void leave_along_critical_mode(StepMap *map, const Point *point, const double *predictor) {
  const Block *velocity = &map->coordinates->blocks[map->coordinates->n_blocks - 1];
  const double *one = point->spectrum->vectors->pdata[point->unstable], notable = 1e-3;
  int n = map->n, x = velocity->first, y = x + 1;
  g_autofree double *mode = g_memdup2(one, n * sizeof(double));
  if (point->critical > 1 && block_max_norm(velocity, one) > notable) {
    const double *other = point->spectrum->vectors->pdata[point->unstable + 1];
    vector_scale(n, mode, other[y]);
    vector_add(n, mode, -one[y], other);
  }
  vector_add(n, mode, -vector_dot(n, mode, predictor), predictor);
  vector_scale(n, mode, copysign(1, mode[x]) / vector_norm(n, mode));
  remember(map, mode, NULL);
  map->context.branch->has_switched = TRUE;
  map->context.branch->arc_step = LEAVING_STEP * usual_step(map);
}

static gboolean has_just_folded(const Branch *branch, const GPtrArray *points) {
  for (guint k = 0; k < points->len; k++)
    if (((const Point *)points->pdata[k])->kind == POINT_FOLD)
      return TRUE;
  for (guint k = 0; k < branch->specials->len; k++) {
    SpecialPoint special = g_array_index(branch->specials, SpecialPoint, k);
    if (special.kind == POINT_FOLD && special.point + 3 >= (double)branch->n_points)
      return TRUE;
  }
  return FALSE;
}

static double least_growth(const Point *point) {
  double least = INFINITY;
  for (guint k = 0; k < point->real_parts->len; k++)
    least = fmin(least, fabs(g_array_index(point->real_parts, double, k)));
  return least;
}

/* Where the value turns and an eigenvalue only touches zero, the branch has met a more symmetric one, and goes on as
 * its own mirror image. Returns NULL if none does, as where a remesh has shifted a steep branch. */
static Point *find_meeting(const Walk *walk, double last_arc, Point *end) {
  const double touching = 0.1;
  StepMap *map = walk->map;
  g_autoptr(Point) before = point_new(vector_sum(map->n, walk->start->z, -last_arc, walk->predictor));
  before->arc = -last_arc;
  Point *const points[] = {before, walk->start, end};
  g_autoptr(Point) meeting = point_between(map, 3, points, point_extremum_arc(map, points));
  meeting->z[map->spin] = 0;
  meeting->kind = POINT_BRANCH;
  if (!point_correct(map, (Correction){.most_iterations = LATER_ITERATIONS, .is_singular = TRUE}, meeting, NULL) ||
      !point_find_spectrum(map, meeting, NULL))
    return NULL;
  return least_growth(meeting) < touching * fmax(least_growth(walk->start), least_growth(end))
             ? g_steal_pointer(&meeting)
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
  int last = map->value;
  if ((int)branch->direction->len != map->n) {
    hs_fail(error, HS_ERROR_FAILED, "the checkpoint's branch does not fit its mesh");
    return NULL;
  }
  g_autofree double *predictor = g_memdup2(branch->direction->data, map->n * sizeof(double));
  coordinates_scale(map->coordinates, predictor);
  double last_arc = vector_norm(map->n, predictor);
  vector_normalize(map->n, predictor);
  g_autoptr(Point) start = find_start(map, predictor, error);
  Walk walk = {.map = map, .start = start, .predictor = predictor, .leaves_branch_point = branch->real_parts->len == 0};
  g_autoptr(GPtrArray) points = point_list_new();
  g_autoptr(Point) end = start ? take_step(&walk, points, error) : NULL;
  if (!end)
    return NULL;
  for (guint k = 0; section_of(map)->switches && !branch->has_switched && k < points->len; k++)
    if (((const Point *)points->pdata[k])->kind == POINT_BRANCH) {
      leave_along_critical_mode(map, points->pdata[k], predictor);
      g_ptr_array_set_size(points, (int)k + 1);
      return g_steal_pointer(&points);
    }
  double advance = end->z[last] - start->z[last];
  Point *meeting = !walk.leaves_branch_point && advance * predictor[last] < 0 && !has_just_folded(branch, points)
                       ? find_meeting(&walk, last_arc, end)
                       : NULL;
  g_ptr_array_add(points, meeting ? meeting : g_steal_pointer(&end));
  branch->is_complete = walk.is_last || meeting;
  return g_steal_pointer(&points);
}
