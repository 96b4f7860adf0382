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

/* The long step, and the step that shows how the state turns, over the one that resolves the eigenvalues. */
static const double LONG_STEP = 5, TURNING_STEP = 0.2;
/* An update below the first has converged, since the next would be far smaller. The second is a residual's rounding. */
static const double LAST_UPDATE = 2e-6, NO_RESIDUAL = 1e-11;
static const double LINEAR_TOLERANCE = 1e-3, VALUE_NUDGE = 1e-6;
/* One update moves the rim by at most this fraction of the radius. */
static const double LONGEST_MOVE = 0.2;

/* The equations at one point, with two more: one holds the state's angle or else the frame's spin, and one its place
 * along the branch. */
typedef struct {
  StepMap *map;
  const double *z, *normal;
  TimeStep step;
  double *change, *by_value, *rotation_mode;
} Jacobian;

static Jacobian jacobian_new(StepMap *map, const double *z, const double *normal, TimeStep step) {
  int n = map->n;
  return (Jacobian){.map = map,
                    .z = z,
                    .normal = normal,
                    .step = step,
                    .change = g_new0(double, n),
                    .by_value = g_new0(double, n),
                    .rotation_mode = g_new0(double, n)};
}

static void jacobian_clear(Jacobian *jacobian) {
  g_free(jacobian->change);
  g_free(jacobian->by_value);
  g_free(jacobian->rotation_mode);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Jacobian, jacobian_clear)

/* The difference is taken towards the middle of the range, since the key may have no values beyond it. */
static gboolean find_value_column(Jacobian *self, GError **error) {
  StepMap *map = self->map;
  double left = (map->context.settings->continuation.to - step_map_value(map, self->z)) / map->range;
  double increment = left > 0.5 ? VALUE_NUDGE : -VALUE_NUDGE;
  g_autofree double *perturbed = g_memdup2(self->z, map->n * sizeof(double));
  perturbed[map->value] += increment;
  if (!step_map_apply(map, perturbed, self->step, self->by_value, NULL, error))
    return FALSE;
  vector_add(map->n, self->by_value, -1, self->change);
  vector_scale(map->n, self->by_value, 1 / increment);
  return TRUE;
}

gboolean corrector_rotation_mode(StepMap *map, const double *z, double *rotation_mode, GError **error) {
  TimeStep brief = {.dt = TURNING_STEP * spectrum_step(map), .order = 1};
  g_autofree double *change = g_new(double, map->n);
  memset(rotation_mode, 0, map->n * sizeof(double));
  return !map->symmetry.turns || (step_map_apply(map, z, brief, change, NULL, error) &&
                                  symmetry_rotation_mode(map, z, brief, change, rotation_mode, error));
}

static gboolean find_turning(Jacobian *self, GError **error) {
  if (!corrector_rotation_mode(self->map, self->z, self->rotation_mode, error))
    return FALSE;
  vector_normalize(self->map->n, self->rotation_mode);
  return TRUE;
}

static gboolean holds_angle(const Jacobian *self) { return vector_norm(self->map->n, self->rotation_mode) > 0; }

static gboolean apply_jacobian(gpointer data, const double *x, double *y, GError **error) {
  const Jacobian *self = data;
  StepMap *map = self->map;
  int n = map->n;
  g_autofree double *v = g_memdup2(x, n * sizeof(double));
  v[map->value] = 0;
  if (!step_map_derivative(map, self->z, self->step, self->change, v, y, error))
    return FALSE;
  vector_add(n, y, x[map->value], self->by_value);
  y[map->spin] = holds_angle(self) ? -vector_dot(n, self->rotation_mode, x) : -x[map->spin];
  y[map->value] = self->normal ? -vector_dot(n, self->normal, x) : -x[map->value];
  return TRUE;
}

static gboolean solve_linear(Jacobian *self, const double *load, double tolerance, double *x, GError **error) {
  double fall = 1;
  Operator matrix = {.n = self->map->n, .apply = apply_jacobian, .data = self};
  return krylov_solve(matrix, load, tolerance, x, &fall, error) &&
         (fall < fmax(0.1, 2 * tolerance) ||
          hs_fail(error, HS_ERROR_FAILED, "the linearised equations have no solution"));
}

/* A step can be too long for a coupling, or for the mesh while the state is far from steady. */
static gboolean evaluate(Jacobian *self, GError **error) {
  enum { MOST_SHORTENINGS = 6 };
  g_autoptr(GError) cause = NULL;
  for (int k = 0; !step_map_apply(self->map, self->z, self->step, self->change, NULL, &cause); k++) {
    if (k == MOST_SHORTENINGS || cause->code != HS_ERROR_STEP) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return FALSE;
    }
    g_clear_error(&cause);
    self->step.dt /= 3;
  }
  return TRUE;
}

/* The residual that the eigenvalues' tolerance allows, for a step of this length. */
static double tolerable(const StepMap *map, double dt) {
  return spectrum_tolerance(map->context.accuracy) / 4 * fmin(dt / (LONG_STEP * spectrum_step(map)), 1);
}

/* Takes as much of the update as leaves the mesh sound, and returns whether the point is still near the origin. */
static gboolean apply_update(StepMap *map, const double *update, double *z) {
  enum { MOST_HALVINGS = 8 };
  const Coordinates *coordinates = map->coordinates;
  double fraction = fmin(1, LONGEST_MOVE / block_max_norm(coordinates->blocks, update));
  int halvings = 0;
  for (; halvings < MOST_HALVINGS; halvings++) {
    g_autofree double *trial = vector_sum(map->n, z, -ldexp(fraction, -halvings), update);
    g_autoptr(HsState) state = step_map_state(map, trial, NULL);
    if (state && state->quality > coordinates->origin->quality / 3)
      break;
  }
  vector_add(map->n, z, -ldexp(fraction, -halvings), update);
  return halvings == 0 && block_max_norm(coordinates->blocks, z) < 1.5 * LONGEST_MOVE;
}

static gboolean iterate(StepMap *map, Correction correction, TimeStep step, double *z, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  int n = map->n;
  g_auto(Jacobian) jacobian = jacobian_new(map, z, correction.normal, step);
  g_autofree double *update = g_new0(double, n);
  for (int iteration = 0; iteration < correction.most_iterations; iteration++) {
    if (!evaluate(&jacobian, error))
      return FALSE;
    double residual = vector_norm(n, jacobian.change),
           enough = correction.is_singular ? tolerable(map, jacobian.step.dt) : NO_RESIDUAL;
    if (residual < enough)
      return TRUE;
    if ((correction.normal && !find_value_column(&jacobian, error)) || !find_turning(&jacobian, error))
      return FALSE;
    g_autofree double *load = g_memdup2(jacobian.change, n * sizeof(double));
    load[map->spin] = holds_angle(&jacobian) ? 0 : -z[map->spin];
    if (!solve_linear(&jacobian, load, fmax(LINEAR_TOLERANCE, enough / residual / 2), update, error))
      return FALSE;
    update[map->value] *= correction.normal != NULL;
    if (!apply_update(map, update, z) && correction.left_neighbourhood)
      return *correction.left_neighbourhood = TRUE;
    if (vector_norm(coordinates->n, update) + fabs(update[map->value]) < LAST_UPDATE)
      return TRUE;
  }
  g_autofree char *name = coordinates_name_largest(coordinates, update);
  return hs_fail(error, HS_ERROR_FAILED, "Newton's method does not converge, and %s keeps changing", name);
}

gboolean corrector_solve(StepMap *map, Correction correction, double *z, GError **error) {
  const double notable_turn = 5e-4;
  const Coordinates *coordinates = map->coordinates;
  TimeStep brief = {.dt = spectrum_step(map), .order = SPECTRUM_ORDER};
  if (!iterate(map, correction, (TimeStep){.dt = LONG_STEP * brief.dt, .order = 1}, z, error))
    return FALSE;
  if (correction.left_neighbourhood && *correction.left_neighbourhood)
    return TRUE;
  g_auto(Jacobian) check = jacobian_new(map, z, NULL, brief);
  if (!evaluate(&check, error))
    return FALSE;
  if (vector_norm(map->n, check.change) > 2 * tolerable(map, check.step.dt) &&
      !(iterate(map, correction, check.step, z, error) && evaluate(&check, error)))
    return FALSE;
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    vector_add(block->n, z + block->first, block->is_dependent, check.change + block->first);
  double spin = z[map->spin] / coordinates->time_scale;
  return fabs(spin) * brief.dt < notable_turn ||
         hs_fail(error, HS_ERROR_FAILED,
                 "the state nearby turns at the rate %.3g, and so neither rests nor travels straight", spin);
}

gboolean corrector_tangent(StepMap *map, const double *z, double *tangent, GError **error) {
  g_auto(Jacobian) jacobian = jacobian_new(map, z, NULL, (TimeStep){.dt = LONG_STEP * spectrum_step(map), .order = 1});
  g_autofree double *load = g_new0(double, map->n);
  load[map->value] = -1;
  return evaluate(&jacobian, error) && find_value_column(&jacobian, error) && find_turning(&jacobian, error) &&
         solve_linear(&jacobian, load, LINEAR_TOLERANCE, tangent, error);
}
