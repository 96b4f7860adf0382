/* The residual is the change in one long implicit step of first order. It vanishes at a steady state whatever the
 * step's length, and the step's own solves precondition it, as Mamun and Tuckerman found. A short step of high order
 * then confirms the result, and takes over for a scheme whose steady states do depend on the step. */
#include "analysis/corrector.h"

#include "analysis/spectrum.h"
#include "analysis/symmetry.h"
#include "solver/krylov.h"
#include "solver/matrix.h"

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
  Evolution *evolution;
  const double *z, *normal;
  Stride stride;
  double *change, *by_value, *turning;
} Jacobian;

static Jacobian jacobian_new(Evolution *evolution, const double *z, const double *normal, Stride stride) {
  int n = evolution->n;
  return (Jacobian){.evolution = evolution,
                    .z = z,
                    .normal = normal,
                    .stride = stride,
                    .change = g_new0(double, n),
                    .by_value = g_new0(double, n),
                    .turning = g_new0(double, n)};
}

static void jacobian_clear(Jacobian *jacobian) {
  g_free(jacobian->change);
  g_free(jacobian->by_value);
  g_free(jacobian->turning);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Jacobian, jacobian_clear)

/* The difference is taken towards the middle of the range, since the key may have no values beyond it. */
static gboolean find_value_column(Jacobian *self, GError **error) {
  Evolution *evolution = self->evolution;
  double left =
      (evolution->study->settings.analysis.continuation.to - evolution_value(evolution, self->z)) / evolution->range;
  double nudge = left > 0.5 ? VALUE_NUDGE : -VALUE_NUDGE;
  g_autofree double *nudged = g_memdup2(self->z, evolution->n * sizeof(double));
  nudged[evolution->value] += nudge;
  if (!evolution_step(evolution, nudged, self->stride, self->by_value, NULL, error))
    return FALSE;
  vector_add(evolution->n, self->by_value, -1, self->change);
  vector_scale(evolution->n, self->by_value, 1 / nudge);
  return TRUE;
}

gboolean corrector_turning(Evolution *evolution, const double *z, double *turning, GError **error) {
  Stride brief = {.dt = TURNING_STEP * spectrum_step(evolution), .order = 1};
  g_autofree double *change = g_new(double, evolution->n);
  memset(turning, 0, evolution->n * sizeof(double));
  return !evolution->symmetry.turns || (evolution_step(evolution, z, brief, change, NULL, error) &&
                                        symmetry_turning(evolution, z, brief, change, turning, error));
}

static gboolean find_turning(Jacobian *self, GError **error) {
  if (!corrector_turning(self->evolution, self->z, self->turning, error))
    return FALSE;
  vector_normalize(self->evolution->n, self->turning);
  return TRUE;
}

static gboolean holds_angle(const Jacobian *self) { return vector_norm(self->evolution->n, self->turning) > 0; }

static gboolean apply_jacobian(gpointer data, const double *x, double *y, GError **error) {
  const Jacobian *self = data;
  Evolution *evolution = self->evolution;
  int n = evolution->n;
  g_autofree double *v = g_memdup2(x, n * sizeof(double));
  v[evolution->value] = 0;
  if (!evolution_derivative(evolution, self->z, self->stride, self->change, v, y, error))
    return FALSE;
  vector_add(n, y, x[evolution->value], self->by_value);
  y[evolution->spin] = holds_angle(self) ? -vector_dot(n, self->turning, x) : -x[evolution->spin];
  y[evolution->value] = self->normal ? -vector_dot(n, self->normal, x) : -x[evolution->value];
  return TRUE;
}

static gboolean solve_linear(Jacobian *self, const double *load, double tolerance, double *x, GError **error) {
  double fall = 1;
  Operator matrix = {.n = self->evolution->n, .apply = apply_jacobian, .data = self};
  return krylov_solve(matrix, load, tolerance, x, &fall, error) &&
         (fall < fmax(0.1, 2 * tolerance) ||
          hs_fail(error, HS_ERROR_FAILED, "the linearised equations have no solution"));
}

/* A step can be too long for a coupling, or for the mesh while the state is far from steady. */
static gboolean evaluate(Jacobian *self, GError **error) {
  enum { MOST_SHORTENINGS = 6 };
  g_autoptr(GError) cause = NULL;
  for (int k = 0; !evolution_step(self->evolution, self->z, self->stride, self->change, NULL, &cause); k++) {
    if (k == MOST_SHORTENINGS || cause->code != HS_ERROR_STEP) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return FALSE;
    }
    g_clear_error(&cause);
    self->stride.dt /= 3;
  }
  return TRUE;
}

/* The residual that the eigenvalues' tolerance allows, for a step of this length. */
static double tolerable(const Evolution *evolution, double dt) {
  return spectrum_tolerance(evolution->study) / 4 * fmin(dt / (LONG_STEP * spectrum_step(evolution)), 1);
}

/* Takes as much of the update as leaves the mesh sound, and returns whether the point is still near the origin. */
static gboolean apply_update(Evolution *evolution, const double *update, double *z) {
  enum { MOST_HALVINGS = 8 };
  const Chart *chart = evolution->chart;
  double fraction = fmin(1, LONGEST_MOVE / block_extent(chart->blocks, update));
  int halvings = 0;
  for (; halvings < MOST_HALVINGS; halvings++) {
    g_autofree double *trial = vector_sum(evolution->n, z, -ldexp(fraction, -halvings), update);
    g_autoptr(HsState) state = evolution_state(evolution, trial, NULL);
    if (state && state->quality > chart->origin->quality / 3)
      break;
  }
  vector_add(evolution->n, z, -ldexp(fraction, -halvings), update);
  return halvings == 0 && block_extent(chart->blocks, z) < 1.5 * LONGEST_MOVE;
}

static gboolean iterate(Evolution *evolution, Correction correction, Stride stride, double *z, GError **error) {
  const Chart *chart = evolution->chart;
  int n = evolution->n;
  g_auto(Jacobian) jacobian = jacobian_new(evolution, z, correction.normal, stride);
  g_autofree double *update = g_new0(double, n);
  for (int iteration = 0; iteration < correction.most_iterations; iteration++) {
    if (!evaluate(&jacobian, error))
      return FALSE;
    double residual = vector_norm(n, jacobian.change),
           enough = correction.is_singular ? tolerable(evolution, jacobian.stride.dt) : NO_RESIDUAL;
    if (residual < enough)
      return TRUE;
    if ((correction.normal && !find_value_column(&jacobian, error)) || !find_turning(&jacobian, error))
      return FALSE;
    g_autofree double *load = g_memdup2(jacobian.change, n * sizeof(double));
    load[evolution->spin] = holds_angle(&jacobian) ? 0 : -z[evolution->spin];
    if (!solve_linear(&jacobian, load, fmax(LINEAR_TOLERANCE, enough / residual / 2), update, error))
      return FALSE;
    update[evolution->value] *= correction.normal != NULL;
    if (!apply_update(evolution, update, z) && correction.has_strayed)
      return *correction.has_strayed = TRUE;
    if (vector_norm(chart->n, update) + fabs(update[evolution->value]) < LAST_UPDATE)
      return TRUE;
  }
  g_autofree char *name = chart_name_largest(chart, update);
  return hs_fail(error, HS_ERROR_FAILED, "Newton's method does not converge, and %s keeps changing", name);
}

gboolean corrector_solve(Evolution *evolution, Correction correction, double *z, GError **error) {
  const double notable_turn = 5e-4;
  const Chart *chart = evolution->chart;
  Stride brief = {.dt = spectrum_step(evolution), .order = SPECTRUM_ORDER};
  if (!iterate(evolution, correction, (Stride){.dt = LONG_STEP * brief.dt, .order = 1}, z, error))
    return FALSE;
  if (correction.has_strayed && *correction.has_strayed)
    return TRUE;
  g_auto(Jacobian) check = jacobian_new(evolution, z, NULL, brief);
  if (!evaluate(&check, error))
    return FALSE;
  if (vector_norm(evolution->n, check.change) > 2 * tolerable(evolution, check.stride.dt) &&
      !(iterate(evolution, correction, check.stride, z, error) && evaluate(&check, error)))
    return FALSE;
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++)
    vector_add(block->n, z + block->first, block->is_result, check.change + block->first);
  double spin = z[evolution->spin] / chart->time_scale;
  return fabs(spin) * brief.dt < notable_turn ||
         hs_fail(error, HS_ERROR_FAILED,
                 "the state nearby turns at the rate %.3g, and so neither rests nor travels straight", spin);
}

gboolean corrector_tangent(Evolution *evolution, const double *z, double *tangent, GError **error) {
  g_auto(Jacobian) jacobian =
      jacobian_new(evolution, z, NULL, (Stride){.dt = LONG_STEP * spectrum_step(evolution), .order = 1});
  g_autofree double *load = g_new0(double, evolution->n);
  load[evolution->value] = -1;
  return evaluate(&jacobian, error) && find_value_column(&jacobian, error) && find_turning(&jacobian, error) &&
         solve_linear(&jacobian, load, LINEAR_TOLERANCE, tangent, error);
}
