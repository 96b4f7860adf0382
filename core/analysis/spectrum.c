/* A step of length dt multiplies an eigenfunction by exp(r dt), so the rightmost eigenvalues r are those that Arnoldi's
 * method finds first. From one starting vector it may see only one of a double eigenvalue. It is therefore run again
 * with the eigenvectors found so far deflated, until it finds no further wanted eigenvalue. Steps of one order higher
 * then correct the eigenvalues, and show their error. */
#include "analysis/spectrum.h"

#include "analysis/symmetry.h"
#include "chamber/channel.h"
#include "rim/rim.h"
#include "solver/arnoldi.h"
#include "solver/vector.h"
#include "state/state.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>

/* The first choice of dt, times the largest modulus of a wanted eigenvalue. */
static const double FIRST_SCALED_STEP = 0.5;
/* The upper bound on that product. */
static const double MOST_SCALED_STEP = 1.2;
/* Arnoldi's tolerance, over that of the eigenvalues. */
static const double ARNOLDI_SAFETY = 0.02;
/* Arnoldi's tolerance where only a rough estimate is needed. */
static const double ESTIMATE_TOLERANCE = 3e-3;
/* An eigenvalue's error is measured against at least this fraction of the largest. */
static const double LEAST_SIZE = 0.1;
/* The two orders may differ by this many tolerances, since the higher one is several times better than that. */
static const double BETWEEN_ORDERS = 5;
/* Eigenvalues within this many tolerances of one another are repeats. */
static const double REPEAT = 10;
/* At least this many eigenvalues are found, since fewer might all be near zero, and so give no scale of time.
 * A finger has such a scale in side_wave_rate(). */
enum { LEAST_WANTED = 6 };
/* The search fails if it needs more eigenvalues than this. */
enum { MOST_WANTED = 200 };
/* The most values of dt that are tried. */
enum { MOST_ATTEMPTS = 10 };
/* The eigenvalues' tolerance in a study without an accuracy. */
static const double DEFAULT_TOLERANCE = 2e-4;
/* In any other study it is this many times the accuracy, within the two bounds below. */
static const double TOLERANCE_OVER_ACCURACY = 20;
static const double FINEST_EIGENVALUE_TOLERANCE = 2e-7;
static const double LOOSEST_EIGENVALUE_TOLERANCE = 2e-3;

double spectrum_tolerance(double accuracy) {
  return isnan(accuracy)
             ? DEFAULT_TOLERANCE
             : CLAMP(TOLERANCE_OVER_ACCURACY * accuracy, FINEST_EIGENVALUE_TOLERANCE, LOOSEST_EIGENVALUE_TOLERANCE);
}

/* A guess at the largest wanted eigenvalue, times the time scale. It suits the first few modes of a passive disc. */
static const double USUAL_RATE = 60;

/* Waves on the sides of a finger decay at about this many times its speed over the channel's width. */
static const double SIDE_WAVE_RATE = 6;

/* That rate, or 0 unless the state is a finger that the channel's rear end cuts off. */
static double side_wave_rate(const StepMap *map) {
  const HsState *state = map->coordinates->origin;
  const Channel *channel = &rim_chamber(state_rim(state))->channel;
  return isfinite(channel_cut(channel, state_rim(state)))
             ? SIDE_WAVE_RATE * hs_norm(state->drop_velocity[0]) / channel_width(channel)
             : 0;
}

double spectrum_step(const StepMap *map) {
  double stored = map->context.branch->time_step;
  double rate = side_wave_rate(map) > 0 ? side_wave_rate(map) : USUAL_RATE / map->coordinates->time_scale;
  return stored > 0 ? stored : FIRST_SCALED_STEP / rate;
}

void spectrum_free(Spectrum *spectrum) {
  g_array_unref(spectrum->values);
  g_array_unref(spectrum->conditions);
  g_ptr_array_unref(spectrum->vectors);
  g_free(spectrum);
}

int spectrum_count_above(const Spectrum *spectrum, double real) {
  int count = 0;
  while (count < (int)spectrum->values->len && spectrum_at(spectrum, count).x > real)
    count++;
  return count;
}

/* The search for the eigenvalues at z, with one length of time step. */
typedef struct {
  StepMap *map;
  const double *z;
  TimeStep step;
  double tolerance;
  double *change;       /* in a step from z */
  GPtrArray *basis;     /* orthonormal, of the deflated subspace: any rotation mode, then all that is found */
  int n_rotation_modes; /* 0 or 1 */
  GArray *rates;        /* HsVec2: the eigenvalues found so far, by decreasing real part */
  GRand *random;
} Search;

static void search_clear(Search *search) {
  g_free(search->change);
  g_ptr_array_unref(search->basis);
  g_array_unref(search->rates);
  g_rand_free(search->random);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static HsVec2 rate_of(HsVec2 factor, double dt) {
  return hs_vec2(log(hs_norm(factor)) / dt, atan2(factor.y, factor.x) / dt);
}

static int by_decreasing_real_part(gconstpointer a, gconstpointer b) {
  const HsVec2 *one = a, *other = b;
  return one->x != other->x ? (one->x < other->x) - (one->x > other->x) : (one->y < other->y) - (one->y > other->y);
}

/* The linearised step, projected onto the orthogonal complement of the basis. */
static gboolean apply_step(gpointer data, const double *x, double *y, GError **error) {
  const Search *search = data;
  int n = search->map->n;
  g_autofree double *v = g_memdup2(x, n * sizeof(double));
  v[search->map->spin_index] = v[search->map->value_index] = 0;
  krylov_orthogonalize(n, search->basis, v);
  if (!step_map_derivative(search->map, search->z, search->step, search->change, v, y, error))
    return FALSE;
  vector_add(n, y, 1, v);
  krylov_orthogonalize(n, search->basis, y);
  return TRUE;
}

/* Finds the next `count` eigenvalues, and returns them by decreasing real part. Unless only an estimate is asked for,
 * it adds them to the search and deflates their eigenvectors. */
static GArray *run_arnoldi(Search *search, int count, gboolean is_estimate, GError **error) {
  int n = search->map->n;
  g_autofree double *noise = g_new(double, n), *start = g_new(double, n);
  for (int i = 0; i < n; i++)
    noise[i] = g_rand_double_range(search->random, -1, 1);
  g_autoptr(GArray) rates = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  g_autoptr(GPtrArray) basis = g_ptr_array_new_with_free_func(g_free);
  Operator step = {.n = n, .apply = apply_step, .data = search};
  if (!apply_step(search, noise, start, error) ||
      !krylov_eigenvalues(step, start, count, is_estimate ? ESTIMATE_TOLERANCE : ARNOLDI_SAFETY * search->tolerance,
                          rates, basis, error))
    return NULL;
  for (guint k = 0; k < rates->len; k++)
    g_array_index(rates, HsVec2, k) = rate_of(g_array_index(rates, HsVec2, k), search->step.dt);
  g_array_sort(rates, by_decreasing_real_part);
  if (!is_estimate) {
    g_ptr_array_extend_and_steal(search->basis, g_steal_pointer(&basis));
    g_array_sort(g_array_append_vals(search->rates, rates->data, rates->len), by_decreasing_real_part);
  }
  return g_steal_pointer(&rates);
}

static double largest_of(const GArray *rates, int count) {
  double largest = 0;
  for (int k = 0; k < MIN(count, (int)rates->len); k++)
    largest = fmax(largest, hs_norm(g_array_index(rates, HsVec2, k)));
  return largest;
}

/* How many eigenvalues are wanted: as many as the study asks for, and enough to include one that is clearly stable. */
static int count_wanted(const Search *search) {
  int wanted = MAX(search->map->context.settings->eigenvalues, side_wave_rate(search->map) > 0 ? 1 : LEAST_WANTED);
  while (wanted <= (int)search->rates->len &&
         g_array_index(search->rates, HsVec2, wanted - 1).x > -search->tolerance / search->step.dt)
    wanted++;
  return wanted;
}

/* The search ends when an estimate of the next eigenvalue is left of all the wanted ones by this many tolerances. */
static const double ESTIMATE_MARGIN = 2;
/* The search also fails once it has found this many eigenvalues. */
enum { MOST_FOUND = 2 * MOST_WANTED };

/* Each run of Arnoldi's method seeks at least the number of wanted eigenvalues divided by this. */
enum { WANTED_OVER_BATCH = 3 };

static gboolean find_all(Search *search, GError **error) {
  const double margin = ESTIMATE_MARGIN * ESTIMATE_TOLERANCE / search->step.dt;
  for (int wanted = count_wanted(search); wanted <= MOST_WANTED; wanted = count_wanted(search)) {
    int missing = wanted - (int)search->rates->len;
    g_autoptr(GArray) next = missing > 0 ? NULL : run_arnoldi(search, 1, TRUE, error);
    if (missing <= 0 &&
        (!next || g_array_index(next, HsVec2, 0).x < g_array_index(search->rates, HsVec2, wanted - 1).x - margin))
      return next != NULL;
    g_autoptr(GArray) more = search->rates->len < MOST_FOUND
                                 ? run_arnoldi(search, MAX(missing, wanted / WANTED_OVER_BATCH), FALSE, error)
                                 : NULL;
    if (!more)
      break;
  }
  if (!*error)
    hs_fail(
        error, HS_ERROR_FAILED,
        "over %d eigenvalues are unstable, zero or alike, as for a field without diffusion or a rim without tension",
        MOST_WANTED);
  return FALSE;
}

typedef struct {
  HsVec2 rate;  /* the first member, so that by_decreasing_real_part() can sort these too */
  gsize column; /* of its eigenvector */
} RitzValue;

/* For each eigenvector, which is a column of unit length, the length of its left eigenvector. A perturbation of the
 * matrix moves the eigenvalue that many times as far as it would if the eigenvectors were orthogonal. The caller frees
 * the array. */
static double *condition_numbers(const gsl_matrix_complex *columns) {
  gsize m = columns->size1;
  g_autofree double *factors = g_memdup2(columns->data, 2 * m * m * sizeof(double)),
                    *inverse = g_new0(double, 2 * m * m);
  gsl_matrix_complex_view factors_view = gsl_matrix_complex_view_array(factors, m, m),
                          inverse_view = gsl_matrix_complex_view_array(inverse, m, m);
  gsl_permutation *pivots = gsl_permutation_alloc(m);
  gsl_linalg_complex_LU_decomp(&factors_view.matrix, pivots, &(int){0});
  gboolean is_regular = isfinite(gsl_linalg_complex_LU_lndet(&factors_view.matrix));
  if (is_regular)
    gsl_linalg_complex_LU_invert(&factors_view.matrix, pivots, &inverse_view.matrix);
  gsl_permutation_free(pivots);
  double *conditions = g_new0(double, m);
  for (gsize k = 0; k < m; k++)
    conditions[k] = is_regular ? vector_norm(2 * (int)m, inverse + 2 * m * k) : INFINITY;
  return conditions;
}

/* The Ritz values and vectors, from the m by m matrix of the step in the basis. The matrix is overwritten. */
static Spectrum *decompose(const Search *search, gsize m, double *matrix) {
  int n = search->map->n;
  g_autofree double *factors = g_new0(double, 2 * m), *columns = g_new0(double, 2 * m * m);
  gsl_matrix_view matrix_view = gsl_matrix_view_array(matrix, m, m);
  gsl_vector_complex_view factors_view = gsl_vector_complex_view_array(factors, m);
  gsl_matrix_complex_view columns_view = gsl_matrix_complex_view_array(columns, m, m);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc(m);
  gsl_eigen_nonsymmv(&matrix_view.matrix, &factors_view.vector, &columns_view.matrix, workspace);
  gsl_eigen_nonsymmv_free(workspace);
  g_autofree double *conditions = condition_numbers(&columns_view.matrix);
  g_autoptr(GArray) order = g_array_new(FALSE, FALSE, sizeof(RitzValue));
  for (gsize k = 0; k < m; k++)
    g_array_append_vals(order,
                        &(RitzValue){.rate = rate_of(((const HsVec2 *)factors)[k], search->step.dt), .column = k}, 1);
  g_array_sort(order, by_decreasing_real_part);
  Spectrum *spectrum = g_new(Spectrum, 1);
  *spectrum = (Spectrum){.values = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                         .conditions = g_array_new(FALSE, FALSE, sizeof(double)),
                         .vectors = g_ptr_array_new_with_free_func(g_free)};
  for (const RitzValue *ritz = (const RitzValue *)order->data; ritz < (const RitzValue *)order->data + m; ritz++) {
    double *vector = g_new0(double, n);
    for (gsize j = 0; j < m; j++)
      vector_add(n, vector, columns[2 * (j * m + ritz->column) + (ritz->rate.y < 0)],
                 search->basis->pdata[search->n_rotation_modes + j]);
    g_array_append_val(spectrum->values, ritz->rate);
    g_array_append_val(spectrum->conditions, conditions[ritz->column]);
    g_ptr_array_add(spectrum->vectors, vector);
  }
  return spectrum;
}

/* An eigenfunction of a finger is a wave on its sides if it moves the tip by less than this fraction of its largest
 * displacement. The tip is the part within this many widths of the channel from the foremost point. */
static const double LEAST_TIP_SHARE = 0.03, TIP_LENGTH = 0.5;

/* Such a wave grows as it is swept towards the rear end. Its eigenvalue depends on where that end lies, and is too
 * sensitive to rounding to be found closely. */
static gboolean is_side_wave(const Search *search, const double *vector) {
  const HsRim *rim = state_rim(search->map->coordinates->origin);
  const Channel *channel = &rim_chamber(rim)->channel;
  if (side_wave_rate(search->map) == 0)
    return FALSE;
  double tip = -INFINITY, at_tip = 0, largest = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    tip = hs_rim_is_free(rim, i) ? fmax(tip, hs_dot(rim->x[i], channel->axis)) : tip;
  for (int i = 0; i < rim->n_nodes; i++) {
    largest = fmax(largest, fabs(vector[i]));
    if (hs_dot(rim->x[i], channel->axis) > tip - TIP_LENGTH * channel_width(channel))
      at_tip = fmax(at_tip, fabs(vector[i]));
  }
  return at_tip < LEAST_TIP_SHARE * largest;
}

/* Of the wanted eigenvalues, how many come before the first stable wave on a finger's sides. */
static int count_own(const Search *search, const Spectrum *spectrum, int wanted) {
  int count = 0;
  while (count < wanted && (spectrum_at(spectrum, count).x > 0 || spectrum_at(spectrum, count).y < 0 ||
                            !is_side_wave(search, spectrum->vectors->pdata[count])))
    count++;
  return count;
}

/* The noise in a real part is taken to be the least tolerated error of an eigenvalue divided by this. */
static const double TOLERANCE_OVER_NOISE = 10;

/* The spectrum of a step of one order higher. `error_ratio` gets the largest difference between the eigenvalues of the
 * two orders, over the difference that is allowed. */
static Spectrum *refine(const Search *search, double *error_ratio, GError **error) {
  int n = search->map->n, wanted = count_wanted(search);
  gsize m = search->basis->len - search->n_rotation_modes;
  double *const *basis = (double *const *)search->basis->pdata + search->n_rotation_modes;
  g_autofree double *higher_matrix = g_new0(double, m *m), *lower_matrix = g_new0(double, m *m),
                    *higher_product = g_new(double, n), *lower_product = g_new(double, n);
  TimeStep higher = {.dt = search->step.dt, .order = search->step.order + 1};
  for (gsize j = 0; j < m; j++) {
    if (!step_map_derivatives(search->map, search->z, higher, basis[j],
                              (double *const[]){higher_product, lower_product}, error))
      return NULL;
    for (gsize i = 0; i < m; i++) {
      higher_matrix[i * m + j] = (i == j) + vector_dot(n, basis[i], higher_product);
      lower_matrix[i * m + j] = (i == j) + vector_dot(n, basis[i], lower_product);
    }
  }
  Spectrum *spectrum = decompose(search, m, higher_matrix);
  g_autoptr(Spectrum) lower_order = decompose(search, m, lower_matrix);
  double least_size = LEAST_SIZE * largest_of(spectrum->values, wanted);
  *error_ratio = 0;
  spectrum->n_own = count_own(search, spectrum, wanted);
  for (int k = 0; k < spectrum->n_own; k++) {
    double nearest = INFINITY;
    for (int other = 0; other < (int)m; other++)
      nearest = fmin(nearest, hs_distance(spectrum_at(spectrum, k), spectrum_at(lower_order, other)));
    *error_ratio = fmax(*error_ratio, nearest / (BETWEEN_ORDERS * search->tolerance *
                                                 fmax(hs_norm(spectrum_at(spectrum, k)), least_size)));
  }
  spectrum->noise = search->tolerance * least_size / TOLERANCE_OVER_NOISE;
  return spectrum;
}

static gboolean are_repeats(const Search *search, HsVec2 a, HsVec2 b, double least_size) {
  return hypot(a.x - b.x, fabs(a.y) - fabs(b.y)) <= REPEAT * search->tolerance * fmax(hs_norm(a), least_size);
}

/* A symmetric state has double eigenvalues, and the mesh splits each a little. The two halves would cross zero at two
 * places, so both get their mean real part, which is also the more accurate. */
static void rejoin_doubles(const Search *search, Spectrum *spectrum, double least_size) {
  HsVec2 *values = (HsVec2 *)spectrum->values->data;
  int n = (int)spectrum->values->len;
  for (int k = 0; k < n;) {
    int size = values[k].y == 0 ? 1 : 2, other = k + size;
    gboolean is_double =
        other + size <= n && (values[other].y == 0) == (size == 1) &&
        are_repeats(search, values[k], values[other], least_size) &&
        (other + size == n || values[k].x - values[other].x <= values[other].x - values[other + size].x);
    double mean = is_double ? (values[k].x + values[other].x) / 2 : values[k].x;
    for (int end = MIN(k + (is_double ? 2 : 1) * size, n); k < end; k++)
      values[k].x = mean;
  }
}

/* The two halves of a double eigenvalue may have nearly parallel eigenvectors, yet their mean is not sensitive. */
static double worst_condition(const Search *search, const Spectrum *spectrum, double least_size) {
  int n = (int)spectrum->values->len;
  double worst = 1;
  for (int k = 0; k < spectrum->n_own; k++) {
    int n_repeats = 0;
    for (int other = 0; other < n; other++)
      n_repeats +=
          other != k && are_repeats(search, spectrum_at(spectrum, k), spectrum_at(spectrum, other), least_size);
    if (n_repeats == (spectrum_at(spectrum, k).y != 0))
      worst = fmax(worst, g_array_index(spectrum->conditions, double, k));
  }
  return worst;
}

/* Chooses how many eigenvalues are listed, so that no conjugate pair or repeat is divided. The mesh splits a double
 * eigenvalue a little, at times into a conjugate pair, so a negligible imaginary part is first set to zero. */
static void choose_listed(const Search *search, Spectrum *spectrum) {
  int n = (int)spectrum->values->len, wanted = count_wanted(search);
  double least_size = LEAST_SIZE * largest_of(spectrum->values, wanted);
  for (int k = 0; k < n; k++) {
    HsVec2 *value = &g_array_index(spectrum->values, HsVec2, k);
    value->y = fabs(value->y) < search->tolerance * fmax(fabs(value->x), least_size) ? 0 : value->y;
  }
  rejoin_doubles(search, spectrum, least_size);
  int listed = search->map->context.settings->eigenvalues;
  while (listed < n &&
         are_repeats(search, spectrum_at(spectrum, listed - 1), spectrum_at(spectrum, listed), least_size))
    listed++;
  spectrum->n_listed = listed;
  spectrum->n_own = spectrum->n_own < wanted ? MIN(spectrum->n_own, listed) : listed;
  spectrum->condition = worst_condition(search, spectrum, least_size);
}

/* A guessed dt is kept if it is within this factor of the one that estimates of the eigenvalues call for. */
static const double MOST_STEP_MISFIT = 2;
/* Otherwise the guess is changed by at most this factor. */
static const double MOST_GUESS_CORRECTION = 10;
/* The next dt aims at this fraction of the allowed difference between the two orders. */
static const double AIMED_ERROR_RATIO = 0.35;
/* The least ratio of that dt to the present one. */
static const double MOST_SHRINKING = 0.25;
/* The greatest such ratio. */
static const double MOST_GROWTH = 1.5;

/* Seeks the spectrum with the time step `dt`. If that step proves too long or too short, it returns NULL without an
 * error, and sets `dt` to a better one. */
static Spectrum *attempt(StepMap *map, const double *z, gboolean has_time_step, double *dt, GError **error) {
  int n = map->n;
  g_auto(Search) search = {.map = map,
                           .z = z,
                           .step = {.dt = *dt, .order = SPECTRUM_ORDER},
                           .tolerance = spectrum_tolerance(map->context.accuracy),
                           .change = g_new(double, n),
                           .basis = g_ptr_array_new_with_free_func(g_free),
                           .rates = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                           .random = g_rand_new_with_seed(1)};
  g_autofree double *rotation_mode = g_new(double, n);
  if (!step_map_apply(map, z, search.step, search.change, NULL, error) ||
      !symmetry_rotation_mode(map, z, search.step, search.change, rotation_mode, error))
    return NULL;
  if ((search.n_rotation_modes = vector_normalize(n, rotation_mode)))
    g_ptr_array_add(search.basis, g_steal_pointer(&rotation_mode));
  g_autoptr(GArray) estimates = has_time_step ? NULL : run_arnoldi(&search, count_wanted(&search), TRUE, error);
  double step_factor = estimates ? FIRST_SCALED_STEP / (*dt * largest_of(estimates, G_MAXINT)) : 1, error_ratio = 0;
  if (step_factor < 1 / MOST_STEP_MISFIT || step_factor > MOST_STEP_MISFIT) {
    *dt *= CLAMP(step_factor, 1 / MOST_GUESS_CORRECTION, MOST_GUESS_CORRECTION);
    return NULL;
  }
  g_autoptr(Spectrum) spectrum =
      (has_time_step || estimates) && find_all(&search, error) ? refine(&search, &error_ratio, error) : NULL;
  if (!spectrum)
    return NULL;
  double longest = MOST_SCALED_STEP / fmax(largest_of(spectrum->values, count_wanted(&search)), side_wave_rate(map));
  *dt = fmin(*dt * CLAMP(pow(AIMED_ERROR_RATIO / error_ratio, 1.0 / (SPECTRUM_ORDER - 1)), MOST_SHRINKING, MOST_GROWTH),
             longest);
  map->context.branch->time_step = *dt;
  choose_listed(&search, spectrum);
  return error_ratio <= 1 ? g_steal_pointer(&spectrum) : NULL;
}

/* A time step that fails is divided by this. */
enum { STEP_DIVISOR = 3 };

Spectrum *spectrum_find(StepMap *map, const double *z, GError **error) {
  double dt = spectrum_step(map);
  g_autoptr(GError) cause = NULL;
  for (int k = 0; k < MOST_ATTEMPTS && (!cause || cause->code == HS_ERROR_STEP); k++) {
    dt /= cause ? STEP_DIVISOR : 1;
    g_clear_error(&cause);
    Spectrum *spectrum = attempt(map, z, map->context.branch->time_step > 0 || side_wave_rate(map) > 0, &dt, &cause);
    if (spectrum)
      return spectrum;
  }
  hs_fail(error, HS_ERROR_FAILED, "the eigenvalues are not found, for %s",
          cause ? cause->message : "they do not converge as the step shortens");
  return NULL;
}
