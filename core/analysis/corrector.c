/* The residual is the change in one long implicit step of first order. It vanishes at a steady state whatever the
 * step's length, and the step's own solves precondition it, as Mamun and Tuckerman found. A short step of high order
 * then confirms the result, and takes over for a scheme whose steady states do depend on the step. */
#include "analysis/corrector.h"

#include "analysis/spectrum.h"
#include "analysis/symmetry.h"
#include "solver/krylov.h"
#include "solver/vector.h"
#include "state/state.h"

#include <string.h>

/* The length of the long step, over spectrum_step(). */
static const double LONG_STEP = 5;
/* The length of the step from which the rotation mode is computed, over spectrum_step(). */
static const double ROTATION_STEP = 0.2;
/* The iteration has converged after an update below this, since the next would be far smaller. */
static const double LAST_UPDATE = 2e-6;
/* A residual below this is only rounding. */
static const double NO_RESIDUAL = 1e-11;
/* The relative residual to which each Newton system is solved. */
static const double LINEAR_TOLERANCE = 1e-3;
/* The same for the tangent, which no later iteration corrects. A slow mode has a small share of the residual. */
static const double TANGENT_TOLERANCE = 1e-5;
/* The increment of the finite difference in the key, over the key's range. */
static const double VALUE_INCREMENT = 1e-6;
/* One update moves the rim by at most this fraction of the radius. */
static const double LONGEST_MOVE = 0.2;

/* The Jacobian of the steady equations at z, bordered by two more equations:
 *   - a phase condition, which keeps the update orthogonal to the rotation mode; for a state without such a mode, the
 *     reference frame's angular velocity is set to zero instead;
 *   - the arclength condition, which keeps the update orthogonal to `normal`; without one, the key is fixed instead. */
typedef struct {
  StepMap *map;
  const double *z, *normal;
  TimeStep step;
  double *change;        /* the residual, which is the change in one step from z */
  double *value_column;  /* the residual's derivative with respect to z[value_index] */
  double *rotation_mode; /* normalised, or zero if there is none */
} Jacobian;

static Jacobian jacobian_new(StepMap *map, const double *z, const double *normal, TimeStep step) {
  int n = map->n;
  return (Jacobian){.map = map,
                    .z = z,
                    .normal = normal,
                    .step = step,
                    .change = g_new0(double, n),
                    .value_column = g_new0(double, n),
                    .rotation_mode = g_new0(double, n)};
}

static void jacobian_clear(Jacobian *jacobian) {
  g_free(jacobian->change);
  g_free(jacobian->value_column);
  g_free(jacobian->rotation_mode);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Jacobian, jacobian_clear)

/* The difference is taken towards the middle of the range, since the key may have no values beyond it. */
static gboolean find_value_column(Jacobian *self, GError **error) {
  StepMap *map = self->map;
  double left = (map->context.settings->continuation.to - step_map_value(map, self->z)) / map->range;
  double increment = left > 0.5 ? VALUE_INCREMENT : -VALUE_INCREMENT;
  g_autofree double *perturbed = g_memdup2(self->z, map->n * sizeof(double));
  perturbed[map->value_index] += increment;
  if (!step_map_apply(map, perturbed, self->step, self->value_column, NULL, error))
    return FALSE;
  vector_add(map->n, self->value_column, -1, self->change);
  vector_scale(map->n, self->value_column, 1 / increment);
  return TRUE;
}

gboolean corrector_rotation_mode(StepMap *map, const double *z, double *rotation_mode, GError **error) {
  TimeStep short_step = {.dt = ROTATION_STEP * spectrum_step(map), .order = 1};
  g_autofree double *change = g_new(double, map->n);
  memset(rotation_mode, 0, map->n * sizeof(double));
  return !map->symmetry.rotation_invariant ||
         (step_map_apply(map, z, short_step, change, NULL, error) &&
          symmetry_rotation_mode(map, z, short_step, change, rotation_mode, error));
}

static gboolean find_rotation_mode(Jacobian *self, GError **error) {
  if (!corrector_rotation_mode(self->map, self->z, self->rotation_mode, error))
    return FALSE;
  vector_normalize(self->map->n, self->rotation_mode);
  return TRUE;
}

static gboolean has_phase_condition(const Jacobian *self) { return vector_norm(self->map->n, self->rotation_mode) > 0; }

static gboolean apply_jacobian(gpointer data, const double *x, double *y, GError **error) {
  const Jacobian *self = data;
  StepMap *map = self->map;
  int n = map->n;
  g_autofree double *v = g_memdup2(x, n * sizeof(double));
  v[map->value_index] = 0;
  if (!step_map_derivative(map, self->z, self->step, self->change, v, y, error))
    return FALSE;
  vector_add(n, y, x[map->value_index], self->value_column);
  y[map->spin_index] = has_phase_condition(self) ? -vector_dot(n, self->rotation_mode, x) : -x[map->spin_index];
  y[map->value_index] = self->normal ? -vector_dot(n, self->normal, x) : -x[map->value_index];
  return TRUE;
}

/* A linear solve that misses its tolerance is still used if it has reduced the residual by this factor. */
static const double USEFUL_REDUCTION = 0.1;
/* A linear solve is also used if it comes within this factor of its tolerance. */
static const double TOLERANCE_SLACK = 2;

static gboolean solve_linear(Jacobian *self, const double *load, double tolerance, double *x, GError **error) {
  double reduction = 1;
  Operator matrix = {.n = self->map->n, .apply = apply_jacobian, .data = self};
  return krylov_solve(matrix, load, tolerance, x, &reduction, error) &&
         (reduction < fmax(USEFUL_REDUCTION, TOLERANCE_SLACK * tolerance) ||
          hs_fail(error, HS_ERROR_FAILED, "the linearised equations have no solution"));
}

/* A time step that fails is divided by this. */
static const double STEP_DIVISOR = 3;

/* Computes the residual. The step is shortened if it fails, as it can when it is too long for a coupling, or for the
 * mesh while the state is far from steady. */
static gboolean evaluate(Jacobian *self, GError **error) {
  enum { MOST_SHORTENINGS = 6 };
  g_autoptr(GError) cause = NULL;
  for (int k = 0; !step_map_apply(self->map, self->z, self->step, self->change, NULL, &cause); k++) {
    if (k == MOST_SHORTENINGS || cause->code != HS_ERROR_STEP) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return FALSE;
    }
    g_clear_error(&cause);
    self->step.dt /= STEP_DIVISOR;
  }
  return TRUE;
}

/* The residual of a long step may be the eigenvalues' tolerance divided by this. */
static const double TOLERANCE_OVER_RESIDUAL = 4;

/* The residual that the eigenvalues' tolerance allows, for a step of this length. */
static double tolerated_residual(const StepMap *map, double dt) {
  return spectrum_tolerance(map->context.accuracy) / TOLERANCE_OVER_RESIDUAL *
         fmin(dt / (LONG_STEP * spectrum_step(map)), 1);
}

/* An update is halved while it would divide the quality of the origin's mesh by more than this. */
static const double MOST_QUALITY_LOSS = 3;
/* A point is near the origin while its rim is within this many of the longest moves. */
static const double NEIGHBOURHOOD_MOVES = 1.5;

/* Applies as much of the update as the mesh's quality allows, and returns whether the point is still near the
 * origin. */
static gboolean apply_update(StepMap *map, const double *update, double *z) {
  enum { MOST_HALVINGS = 8 };
  const Coordinates *coordinates = map->coordinates;
  double fraction = fmin(1, LONGEST_MOVE / block_max_norm(coordinates->blocks, update));
  int halvings = 0;
  for (; halvings < MOST_HALVINGS; halvings++) {
    g_autofree double *trial = vector_sum(map->n, z, -ldexp(fraction, -halvings), update);
    g_autoptr(HsState) state = step_map_state(map, trial, NULL);
    if (state && state->quality > coordinates->origin->quality / MOST_QUALITY_LOSS)
      break;
  }
  vector_add(map->n, z, -ldexp(fraction, -halvings), update);
  return halvings == 0 && block_max_norm(coordinates->blocks, z) < NEIGHBOURHOOD_MOVES * LONGEST_MOVE;
}

/* A linear solve need not take the residual below the acceptable one divided by this. */
static const double RESIDUAL_MARGIN = 2;

static gboolean iterate(StepMap *map, Correction correction, TimeStep step, double *z, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  int n = map->n;
  g_auto(Jacobian) jacobian = jacobian_new(map, z, correction.normal, step);
  g_autofree double *update = g_new0(double, n);
  for (int iteration = 0; iteration < correction.most_iterations; iteration++) {
    if (!evaluate(&jacobian, error))
      return FALSE;
    double residual = vector_norm(n, jacobian.change),
           enough = correction.is_singular ? tolerated_residual(map, jacobian.step.dt) : NO_RESIDUAL;
    if (residual < enough)
      return TRUE;
    if ((correction.normal && !find_value_column(&jacobian, error)) || !find_rotation_mode(&jacobian, error))
      return FALSE;
    g_autofree double *load = g_memdup2(jacobian.change, n * sizeof(double));
    load[map->spin_index] = has_phase_condition(&jacobian) ? 0 : -z[map->spin_index];
    if (!solve_linear(&jacobian, load, fmax(LINEAR_TOLERANCE, enough / residual / RESIDUAL_MARGIN), update, error))
      return FALSE;
    update[map->value_index] *= correction.normal != NULL;
    if (!apply_update(map, update, z) && correction.left_neighbourhood)
      return *correction.left_neighbourhood = TRUE;
    if (vector_norm(coordinates->n, update) + fabs(update[map->value_index]) < LAST_UPDATE)
      return TRUE;
  }
  g_autofree char *name = coordinates_name_largest(coordinates, update);
  return hs_fail(error, HS_ERROR_FAILED, "Newton's method does not converge, and %s keeps changing", name);
}

/* A state is rotating, and so not steady, if it turns by this many radians in spectrum_step(). */
static const double NOTABLE_ROTATION = 5e-4;
/* The step of high order confirms a state if its residual is within this factor of the tolerated one. */
static const double CONFIRMATION_SLACK = 2;

static gboolean solve(StepMap *map, Correction correction, double *z, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  TimeStep short_step = {.dt = spectrum_step(map), .order = SPECTRUM_ORDER};
  if (!iterate(map, correction, (TimeStep){.dt = LONG_STEP * short_step.dt, .order = 1}, z, error))
    return FALSE;
  if (correction.left_neighbourhood && *correction.left_neighbourhood)
    return TRUE;
  g_auto(Jacobian) check = jacobian_new(map, z, NULL, short_step);
  if (!evaluate(&check, error))
    return FALSE;
  if (vector_norm(map->n, check.change) > CONFIRMATION_SLACK * tolerated_residual(map, check.step.dt) &&
      !(iterate(map, correction, check.step, z, error) && evaluate(&check, error)))
    return FALSE;
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    vector_add(block->n, z + block->first, block->is_dependent, check.change + block->first);
  double angular_velocity = z[map->spin_index] / coordinates->time_scale;
  return fabs(angular_velocity) * short_step.dt < NOTABLE_ROTATION ||
         hs_fail(error, HS_ERROR_FAILED,
                 "the state nearby turns at the rate %.3g, and so neither rests nor travels straight",
                 angular_velocity);
}

/* The peaks of the fields are their units. The wild iterates of a failed correction must not leave those too large, or
 * the fields would lose their weight in the arclength, and no step could turn round a fold. */
gboolean corrector_solve(StepMap *map, Correction correction, double *z, GError **error) {
  gsize size = hs_state_n_fields(map->coordinates->origin) * sizeof(double);
  g_autofree double *peaks = g_memdup2(map->context.field_peaks, size);
  gboolean solved = solve(map, correction, z, error);
  if (!solved)
    memcpy(map->context.field_peaks, peaks, size);
  return solved;
}

gboolean corrector_tangent(StepMap *map, const double *z, double *tangent, GError **error) {
  g_auto(Jacobian) jacobian = jacobian_new(map, z, NULL, (TimeStep){.dt = LONG_STEP * spectrum_step(map), .order = 1});
  g_autofree double *load = g_new0(double, map->n);
  load[map->value_index] = -1;
  return evaluate(&jacobian, error) && find_value_column(&jacobian, error) && find_rotation_mode(&jacobian, error) &&
         solve_linear(&jacobian, load, TANGENT_TOLERANCE, tangent, error);
}
