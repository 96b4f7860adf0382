#include "analysis/symmetry.h"

#include "solver/matrix.h"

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
static double *disturb(const Evolution *evolution, GRand *random, double strength) {
  const Chart *chart = evolution->chart;
  const HsVec2 *x = chart->origin->mesh->x;
  double *z = g_new0(double, evolution->n);
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++) {
    HsVec2 wave = hs_vec2(g_rand_double_range(random, -2, 2), g_rand_double_range(random, -2, 2));
    double height = strength * g_rand_double(random) * (block->kind == RIM_BLOCK ? RIM_DISTURBANCE : FIELD_DISTURBANCE),
           phase = 2 * G_PI * g_rand_double(random);
    for (int i = 0; !block->is_result && i < block->n; i++)
      z[block->first + i] = height * block->size / block->unit *
                            (1 + cos(phase + hs_dot(wave, hs_sub(x[i / block->components], x[0])) / chart->radius)) / 2;
  }
  return z;
}

typedef struct {
  Evolution *evolution;
  Stride stride;
  const double *z, *change;
} Trial;

/* A step that fails in the new pose, as by meeting a wall, is not the same. */
static gboolean is_same_in(const Trial *trial, Pose pose) {
  Evolution *evolution = trial->evolution;
  g_autofree double *change = g_new(double, evolution->n);
  evolution->pose = pose;
  gboolean stepped = evolution_step(evolution, trial->z, trial->stride, change, NULL, NULL);
  evolution->pose = (Pose){0};
  vector_add(evolution->n, change, -1, trial->change);
  return stepped &&
         vector_norm(evolution->n, change) < SAME_STEP * (1 + 100 * vector_norm(evolution->n, trial->change));
}

static gboolean check_time(const Trial *trial, GError **error) {
  const Chart *chart = trial->evolution->chart;
  const double delays[] = {0.137 * chart->time_scale, 2.3 * chart->time_scale, 0.618 * chart->origin->time,
                           1e3 * fmax(chart->time_scale, chart->origin->time)};
  for (gsize k = 0; k < G_N_ELEMENTS(delays); k++)
    if (!is_same_in(trial, (Pose){.delay = delays[k]}))
      return hs_fail(
          error, HS_ERROR_FAILED,
          "the forcing depends on time, so there is no steady state: it is not the same at t = %.6g as at t = %.6g",
          chart->origin->time + delays[k], chart->origin->time);
  return TRUE;
}

static gboolean find_motions(Evolution *evolution, const double *z, GError **error) {
  const double shift = 0.013 * evolution->chart->radius, angle = 0.05;
  g_autofree double *change = g_new(double, evolution->n);
  Trial trial = {.evolution = evolution,
                 .stride = {.dt = POSE_STEP * evolution->chart->time_scale, .order = 1},
                 .z = z,
                 .change = change};
  if (!evolution_step(evolution, z, trial.stride, change, NULL, error) || !check_time(&trial, error))
    return FALSE;
  gboolean along_x = is_same_in(&trial, (Pose){.shift = {shift, 0}}),
           along_y = is_same_in(&trial, (Pose){.shift = {0, shift}});
  Symmetry *symmetry = &evolution->symmetry;
  const HsVec2 pivots[] = {hs_rim_centroid(state_rim(evolution->chart->origin)), {0, 0}};
  for (gsize k = 0; k < G_N_ELEMENTS(pivots) && !symmetry->turns; k++) {
    symmetry->pivot = pivots[k];
    symmetry->turns = is_same_in(&trial, (Pose){.angle = angle});
  }
  symmetry->shifts[0] = along_x;
  symmetry->shifts[1] = along_y;
  return TRUE;
}

/* The conserved combinations are the null space of the rates at which the amounts change in several states. */
static gboolean find_conserved(Evolution *evolution, GRand *random, double strength, GError **error) {
  gsize n = evolution->amounts->len, n_trials = n + 2;
  double time_scale = evolution->chart->time_scale;
  g_autofree double *rates = g_new0(double, n_trials *n), *right = g_new0(double, n *n), *singular = g_new0(double, n);
  for (gsize k = 0; k < n_trials; k++) {
    g_autofree double *z = disturb(evolution, random, strength),
                      *leaks = evolution_leaks(evolution, z, LEAK_STEP * time_scale, error);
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
      g_ptr_array_add(evolution->symmetry.conserved, g_memdup2(right + k * n, n * sizeof(double)));
  return TRUE;
}

/* A thin neck, or a formula with a narrow domain, can take only a small disturbance. */
gboolean symmetry_find(Evolution *evolution, GError **error) {
  const double strengths[] = {1, 0.1, 0.01};
  g_autoptr(GError) cause = NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(strengths); k++) {
    g_clear_error(&cause);
    evolution->symmetry = (Symmetry){.conserved = evolution->symmetry.conserved};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *z = disturb(evolution, random, strengths[k]);
    if (find_motions(evolution, z, &cause) && find_conserved(evolution, random, strengths[k], &cause))
      return TRUE;
  }
  g_propagate_error(error, g_steal_pointer(&cause));
  return FALSE;
}

/* Turning a round state shows only the noise of its mesh, which is small, and which a step damps. */
gboolean symmetry_turning(Evolution *evolution, const double *z, Stride stride, const double *change, double *turning,
                          GError **error) {
  const double least = 1e-3, most_damping = 0.25;
  int n = evolution->n;
  g_autofree double *spin = g_new0(double, n), *damping = g_new0(double, n);
  spin[evolution->spin] = evolution->chart->time_scale / stride.dt;
  memset(turning, 0, n * sizeof(double));
  if (evolution->symmetry.turns && !evolution_derivative(evolution, z, stride, change, spin, turning, error))
    return FALSE;
  gboolean is_round = vector_norm(n, turning) < least;
  if (!is_round && !evolution_derivative(evolution, z, stride, change, turning, damping, error))
    return FALSE;
  if (is_round || vector_norm(n, damping) > most_damping * vector_norm(n, turning))
    memset(turning, 0, n * sizeof(double));
  return TRUE;
}
