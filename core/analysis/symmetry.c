#include "analysis/symmetry.h"

#include "solver/vector.h"
#include "state/state.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

/* The trial states differ from the origin by these fractions of the radius and of each field's size. */
static const double RIM_DISTURBANCE = 0.01, FIELD_DISTURBANCE = 0.1;
/* The trial steps, over the time scale. */
static const double POSE_STEP = 1e-4, LEAK_STEP = 1e-6;
/* Two steps are the same if they differ by less than this, and an amount is conserved if it changes by less than the
 * second within the time scale. */
static const double SAME_STEP = 1e-10, NO_LEAK = 2e-6;

/* A smooth state that has no symmetry of its own. Its fields are raised, since one at zero may have no lower values. */
static double *disturb(const StepMap *map, GRand *random, double strength) {
  const Coordinates *coordinates = map->coordinates;
  const HsVec2 *x = coordinates->origin->mesh->x;
  double *z = g_new0(double, map->n);
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++) {
    HsVec2 wave = hs_vec2(g_rand_double_range(random, -2, 2), g_rand_double_range(random, -2, 2));
    double height = strength * g_rand_double(random) * (block->kind == RIM_BLOCK ? RIM_DISTURBANCE : FIELD_DISTURBANCE),
           phase = 2 * G_PI * g_rand_double(random);
    for (int i = 0; !block->is_dependent && i < block->n; i++)
      z[block->first + i] =
          height * block->size / block->unit *
          (1 + cos(phase + hs_dot(wave, hs_sub(x[i / block->components], x[0])) / coordinates->radius)) / 2;
  }
  return z;
}

typedef struct {
  StepMap *map;
  TimeStep step;
  const double *z, *change;
} Trial;

/* A step that fails in the new pose, as by meeting a wall, is not the same. */
static gboolean is_same_in(const Trial *trial, Transformation transformation) {
  StepMap *map = trial->map;
  g_autofree double *change = g_new(double, map->n);
  map->transformation = transformation;
  gboolean stepped = step_map_apply(map, trial->z, trial->step, change, NULL, NULL);
  map->transformation = (Transformation){0};
  vector_add(map->n, change, -1, trial->change);
  return stepped && vector_norm(map->n, change) < SAME_STEP * (1 + 100 * vector_norm(map->n, trial->change));
}

static gboolean check_time(const Trial *trial, GError **error) {
  const Coordinates *coordinates = trial->map->coordinates;
  const double delays[] = {0.137 * coordinates->time_scale, 2.3 * coordinates->time_scale,
                           0.618 * coordinates->origin->time,
                           1e3 * fmax(coordinates->time_scale, coordinates->origin->time)};
  for (gsize k = 0; k < G_N_ELEMENTS(delays); k++)
    if (!is_same_in(trial, (Transformation){.delay = delays[k]}))
      return hs_fail(
          error, HS_ERROR_FAILED,
          "the forcing depends on time, so there is no steady state: it is not the same at t = %.6g as at t = %.6g",
          coordinates->origin->time + delays[k], coordinates->origin->time);
  return TRUE;
}

static gboolean find_motions(StepMap *map, const double *z, GError **error) {
  const double shift = 0.013 * map->coordinates->radius, angle = 0.05;
  g_autofree double *change = g_new(double, map->n);
  Trial trial = {
      .map = map, .step = {.dt = POSE_STEP * map->coordinates->time_scale, .order = 1}, .z = z, .change = change};
  if (!step_map_apply(map, z, trial.step, change, NULL, error) || !check_time(&trial, error))
    return FALSE;
  gboolean along_x = is_same_in(&trial, (Transformation){.shift = {shift, 0}}),
           along_y = is_same_in(&trial, (Transformation){.shift = {0, shift}});
  Symmetry *symmetry = &map->symmetry;
  const HsVec2 pivots[] = {hs_rim_centroid(state_rim(map->coordinates->origin)), {0, 0}};
  for (gsize k = 0; k < G_N_ELEMENTS(pivots) && !symmetry->turns; k++) {
    symmetry->pivot = pivots[k];
    symmetry->turns = is_same_in(&trial, (Transformation){.angle = angle});
  }
  symmetry->translation_invariant[0] = along_x;
  symmetry->translation_invariant[1] = along_y;
  return TRUE;
}

/* The conserved combinations are the null space of the rates at which the amounts change in several states. */
static gboolean find_conserved(StepMap *map, GRand *random, double strength, GError **error) {
  gsize n = map->amounts->len, n_trials = n + 2;
  double time_scale = map->coordinates->time_scale;
  g_autofree double *rates = g_new0(double, n_trials *n), *right = g_new0(double, n *n), *singular = g_new0(double, n);
  for (gsize k = 0; k < n_trials; k++) {
    g_autofree double *z = disturb(map, random, strength),
                      *leaks = step_map_amount_rates(map, z, LEAK_STEP * time_scale, error);
    if (!leaks)
      return FALSE;
    vector_add((int)n, rates + k * n, time_scale, leaks);
  }
  gsl_matrix_view left_view = gsl_matrix_view_array(rates, n_trials, n),
                  right_view = gsl_matrix_view_array(right, n, n);
  gsl_vector_view singular_view = gsl_vector_view_array(singular, n);
  gsl_linalg_SV_decomp_jacobi(&left_view.matrix, &right_view.matrix, &singular_view.vector);
  gsl_matrix_transpose(&right_view.matrix);
  for (gsize k = 0; k < n; k++)
    if (singular[k] < NO_LEAK)
      g_ptr_array_add(map->symmetry.conserved, g_memdup2(right + k * n, n * sizeof(double)));
  return TRUE;
}

/* A thin neck, or a formula with a narrow domain, can take only a small disturbance. */
gboolean symmetry_find(StepMap *map, GError **error) {
  const double strengths[] = {1, 0.1, 0.01};
  g_autoptr(GError) cause = NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(strengths); k++) {
    g_clear_error(&cause);
    map->symmetry = (Symmetry){.conserved = map->symmetry.conserved};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *z = disturb(map, random, strengths[k]);
    if (find_motions(map, z, &cause) && find_conserved(map, random, strengths[k], &cause))
      return TRUE;
  }
  g_propagate_error(error, g_steal_pointer(&cause));
  return FALSE;
}

/* Turning a round state shows only the noise of its mesh, which is small, and which a step damps. */
gboolean symmetry_rotation_mode(StepMap *map, const double *z, TimeStep step, const double *change,
                                double *rotation_mode, GError **error) {
  const double least = 1e-3, most_damping = 0.25;
  int n = map->n;
  g_autofree double *spin = g_new0(double, n), *damping = g_new0(double, n);
  spin[map->spin] = map->coordinates->time_scale / step.dt;
  memset(rotation_mode, 0, n * sizeof(double));
  if (map->symmetry.turns && !step_map_derivative(map, z, step, change, spin, rotation_mode, error))
    return FALSE;
  gboolean is_round = vector_norm(n, rotation_mode) < least;
  if (!is_round && !step_map_derivative(map, z, step, change, rotation_mode, damping, error))
    return FALSE;
  if (is_round || vector_norm(n, damping) > most_damping * vector_norm(n, rotation_mode))
    memset(rotation_mode, 0, n * sizeof(double));
  return TRUE;
}
