#include "analysis/symmetry.h"

#include "chamber/nearest.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "solver/vector.h"
#include "state/state.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

/* A trial state's rim differs from the origin's by up to this fraction of the radius. */
static const double RIM_PERTURBATION = 0.01;
/* A trial state's fields differ from the origin's by up to this fraction of their sizes. */
static const double FIELD_PERTURBATION = 0.1;
/* The step that tests for a symmetry, over the time scale. */
static const double INVARIANCE_STEP = 1e-4;
/* The step that tests for a conservation law, over the time scale. */
static const double CONSERVATION_STEP = 1e-6;
/* Two steps agree if their changes differ by less than this, plus a part that grows with the change. */
static const double ABSOLUTE_TOLERANCE = 1e-10;
/* A combination of amounts is conserved if it changes by less than this within the time scale. */
static const double CONSERVATION_TOLERANCE = 2e-6;
/* Each perturbation is a plane wave, whose wavenumber along each axis is at most this over the radius. */
static const double MOST_WAVENUMBER = 2;

/* A contact point that is off its angle has a singular flow, so a perturbation of the rim must die out towards it. */
static void spare_contact_points(const HsRim *rim, double *z) {
  for (int contact = 0; contact < rim->n_nodes; contact++) {
    g_autofree double *nearness = hs_rim_is_contact(rim, contact) ? contact_nearness(rim, contact) : NULL;
    for (int i = 0; nearness && i < rim->n_nodes; i++)
      z[i] *= pow(cos(G_PI / 2 * nearness[i]), 4);
  }
}

/* A random smooth perturbation of the origin, which has no symmetry of its own. Fields are only increased, since a
 * field at zero may not allow lower values. */
static double *perturbed_point(const StepMap *map, GRand *random, double strength) {
  const Coordinates *coordinates = map->coordinates;
  const HsVec2 *x = coordinates->origin->mesh->x;
  double *z = g_new0(double, map->n);
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++) {
    HsVec2 wave = hs_vec2(g_rand_double_range(random, -MOST_WAVENUMBER, MOST_WAVENUMBER),
                          g_rand_double_range(random, -MOST_WAVENUMBER, MOST_WAVENUMBER));
    double height =
               strength * g_rand_double(random) * (block->kind == RIM_BLOCK ? RIM_PERTURBATION : FIELD_PERTURBATION),
           phase = 2 * G_PI * g_rand_double(random);
    for (int i = 0; !block->is_dependent && i < block->n; i++)
      z[block->first + i] =
          height * block->size / block->unit *
          (1 + cos(phase + hs_dot(wave, hs_sub(x[i / block->components], x[0])) / coordinates->radius)) / 2;
  }
  spare_contact_points(state_rim(coordinates->origin), z);
  return z;
}

/* A step from z and its change, with which transformed steps are compared. */
typedef struct {
  StepMap *map;
  TimeStep step;
  const double *z, *change;
} Trial;

/* The relative tolerance for two steps to agree, over the absolute one. */
static const double RELATIVE_OVER_ABSOLUTE = 100;

/* A node is on its wall if it is within this fraction of the radius from it. */
static const double ON_WALL = 1e-7;

/* Whether a rigid motion leaves the wetted walls in place. The ends of a channel that follows the rim move too. */
static gboolean keeps_walls(const StepMap *map, Transformation transformation) {
  const HsRim *rim = state_rim(map->coordinates->origin);
  const Chamber *chamber = rim_chamber(rim);
  HsVec2 pivot = map->symmetry.pivot, turn = hs_vec2(cos(transformation.angle), sin(transformation.angle));
  HsVec2 shift =
      hs_add_scaled(transformation.shift, -hs_dot(transformation.shift, chamber->channel.axis), chamber->channel.axis);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] == HS_RIM_FREE && !chamber_follows(chamber))
      continue;
    HsVec2 x = hs_add(hs_add(pivot, shift), hs_turn(hs_sub(rim->x[i], pivot), turn));
    HsVec2 place = rim->kind[i] == HS_RIM_FREE ? rim->x[i] : chamber_nearest_on(chamber, rim_wall_section(rim, i), x).x;
    if (hs_distance(x, place) > ON_WALL * map->coordinates->radius)
      return FALSE;
  }
  return TRUE;
}

/* Whether the step gives the same change after the transformation. A step that then fails, as by meeting a wall, does
 * not. */
static gboolean is_invariant_under(const Trial *trial, Transformation transformation) {
  StepMap *map = trial->map;
  if (transformation.delay == 0 && !keeps_walls(map, transformation))
    return FALSE;
  g_autofree double *change = g_new(double, map->n);
  map->transformation = transformation;
  gboolean stepped = step_map_apply(map, trial->z, trial->step, change, NULL, NULL);
  map->transformation = (Transformation){0};
  vector_add(map->n, change, -1, trial->change);
  return stepped && vector_norm(map->n, change) <
                        ABSOLUTE_TOLERANCE * (1 + RELATIVE_OVER_ABSOLUTE * vector_norm(map->n, trial->change));
}

/* A delay at which the forcing is tested, over the time scale. The delays are no simple fractions, so that a periodic
 * forcing is unlikely to repeat at all of them. */
static const double SHORT_DELAY = 0.137;
/* A second delay, over the time scale. */
static const double LONG_DELAY = 2.3;
/* A third delay, over the time that the run has reached. */
static const double ELAPSED_DELAY = 0.618;
/* A last delay, over the longer of those two times. */
static const double DISTANT_DELAY = 1e3;

static gboolean check_autonomous(const Trial *trial, GError **error) {
  const Coordinates *coordinates = trial->map->coordinates;
  const double delays[] = {SHORT_DELAY * coordinates->time_scale, LONG_DELAY * coordinates->time_scale,
                           ELAPSED_DELAY * coordinates->origin->time,
                           DISTANT_DELAY * fmax(coordinates->time_scale, coordinates->origin->time)};
  for (gsize k = 0; k < G_N_ELEMENTS(delays); k++)
    if (!is_invariant_under(trial, (Transformation){.delay = delays[k]}))
      return hs_fail(
          error, HS_ERROR_FAILED,
          "the forcing depends on time, so there is no steady state: it is not the same at t = %.6g as at t = %.6g",
          coordinates->origin->time + delays[k], coordinates->origin->time);
  return TRUE;
}

/* The translation that is tested, over the radius. */
static const double TRIAL_SHIFT = 0.013;
/* The rotation that is tested, in radians. */
static const double TRIAL_ANGLE = 0.05;

/* A fluid that wets a wall can only travel along that wall. */
static HsVec2 first_axis(const HsRim *rim) {
  if (chamber_follows(rim_chamber(rim)))
    return rim_chamber(rim)->channel.axis;
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i))
      return hs_rim_wall_tangent(rim, i);
  return hs_vec2(1, 0);
}

/* The centre of the first wall that the fluid wets, or NAN. */
static HsVec2 wall_centre(const HsRim *rim) {
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] != HS_RIM_FREE) {
      const Path *wall = chamber_path(rim_chamber(rim), rim_wall_section(rim, i));
      return hs_scale(1 / path_swept_area(wall, path_period(wall)), path_moment(wall));
    }
  return hs_vec2(NAN, NAN);
}

static gboolean find_rigid_symmetries(StepMap *map, const double *z, GError **error) {
  const double shift = TRIAL_SHIFT * map->coordinates->radius;
  g_autofree double *change = g_new(double, map->n);
  Trial trial = {
      .map = map, .step = {.dt = INVARIANCE_STEP * map->coordinates->time_scale, .order = 1}, .z = z, .change = change};
  if (!step_map_apply(map, z, trial.step, change, NULL, error) || !check_autonomous(&trial, error))
    return FALSE;
  Symmetry *symmetry = &map->symmetry;
  const HsRim *rim = state_rim(map->coordinates->origin);
  HsVec2 axis = first_axis(rim);
  gboolean along = is_invariant_under(&trial, (Transformation){.shift = hs_scale(shift, axis)}),
           across = is_invariant_under(&trial, (Transformation){.shift = hs_scale(shift, hs_left(axis))});
  if (chamber_follows(rim_chamber(rim)) && !along)
    return hs_fail(error, HS_ERROR_FAILED,
                   "the forcing changes along the channel, so no state travels steadily; write a potential such as "
                   "rim_pressure: -x as a force");
  const HsVec2 pivots[] = {hs_rim_centroid(rim), {0, 0}, wall_centre(rim)};
  for (gsize k = 0; k < G_N_ELEMENTS(pivots) && !symmetry->rotation_invariant; k++) {
    symmetry->pivot = pivots[k];
    symmetry->rotation_invariant =
        isfinite(pivots[k].x) && is_invariant_under(&trial, (Transformation){.angle = TRIAL_ANGLE});
  }
  symmetry->pivot = symmetry->rotation_invariant ? symmetry->pivot : pivots[0];
  symmetry->axes[0] = axis;
  symmetry->axes[1] = hs_left(axis);
  symmetry->translation_invariant[0] = along;
  symmetry->translation_invariant[1] = across;
  return TRUE;
}

/* There are this many more trial states than amounts. */
enum { EXTRA_TRIALS = 2 };

/* The conserved combinations are the null space of the rates at which the amounts change in several states. */
static gboolean find_conserved(StepMap *map, GRand *random, double strength, GError **error) {
  gsize n = map->amounts->len, n_trials = n + EXTRA_TRIALS;
  double time_scale = map->coordinates->time_scale;
  if (n == 0)
    return TRUE;
  g_autofree double *rates = g_new0(double, n_trials *n), *right = g_new0(double, n *n), *singular = g_new0(double, n);
  for (gsize k = 0; k < n_trials; k++) {
    g_autofree double *z = perturbed_point(map, random, strength),
                      *trial_rates = step_map_amount_rates(map, z, CONSERVATION_STEP * time_scale, error);
    if (!trial_rates)
      return FALSE;
    vector_add((int)n, rates + k * n, time_scale, trial_rates);
  }
  gsl_matrix_view left_view = gsl_matrix_view_array(rates, n_trials, n),
                  right_view = gsl_matrix_view_array(right, n, n);
  gsl_vector_view singular_view = gsl_vector_view_array(singular, n);
  gsl_linalg_SV_decomp_jacobi(&left_view.matrix, &right_view.matrix, &singular_view.vector);
  gsl_matrix_transpose(&right_view.matrix);
  for (gsize k = 0; k < n; k++)
    if (singular[k] < CONSERVATION_TOLERANCE)
      g_ptr_array_add(map->symmetry.conserved, g_memdup2(right + k * n, n * sizeof(double)));
  return TRUE;
}

/* A thin neck, or a formula with a narrow domain, allows only a small perturbation, so weaker ones are tried after a
 * failure. */
gboolean symmetry_find(StepMap *map, GError **error) {
  const double strengths[] = {1, 0.1, 0.01};
  g_autoptr(GError) cause = NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(strengths); k++) {
    g_clear_error(&cause);
    map->symmetry = (Symmetry){.conserved = map->symmetry.conserved};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *z = perturbed_point(map, random, strengths[k]);
    if (find_rigid_symmetries(map, z, &cause) && find_conserved(map, random, strengths[k], &cause))
      return TRUE;
  }
  g_propagate_error(error, g_steal_pointer(&cause));
  return FALSE;
}

/* A rotation mode of smaller norm belongs to a round state. */
static const double LEAST_ROTATION_MODE = 1e-3;
/* On a coarse mesh, that limit is this many times the accuracy. */
static const double NOISE_OVER_ACCURACY = 10;
/* A rotation mode that one step changes by more than this fraction also belongs to a round state. */
static const double MOST_DAMPING = 0.25;

/* Rotating a round state changes it only through the irregularity of its mesh. That false mode is small, and a step
 * damps it, whereas a true rotation mode is neutral. Near a branch point the false mode is neutral too, and larger. So
 * a branch that starts round is taken to stay round, until the analysis switches from it. */
gboolean symmetry_rotation_mode(StepMap *map, const double *z, TimeStep step, const double *change,
                                double *rotation_mode, GError **error) {
  int n = map->n;
  g_autofree double *spin = g_new0(double, n), *damping = g_new0(double, n);
  spin[map->spin_index] = map->coordinates->time_scale / step.dt;
  memset(rotation_mode, 0, n * sizeof(double));
  if (map->context.branch->is_round)
    return TRUE;
  if (map->symmetry.rotation_invariant && !step_map_derivative(map, z, step, change, spin, rotation_mode, error))
    return FALSE;
  gboolean is_round =
      vector_norm(n, rotation_mode) < fmax(LEAST_ROTATION_MODE, NOISE_OVER_ACCURACY * map->context.accuracy);
  if (!is_round && !step_map_derivative(map, z, step, change, rotation_mode, damping, error))
    return FALSE;
  if (is_round || vector_norm(n, damping) > MOST_DAMPING * vector_norm(n, rotation_mode))
    memset(rotation_mode, 0, n * sizeof(double));
  return TRUE;
}
