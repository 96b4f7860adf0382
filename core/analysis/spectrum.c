/* A step of length dt multiplies an eigenfunction by exp(r dt), so the rightmost eigenvalues r are those that Arnoldi's
 * method finds first. From one starting vector it may see only one of a double eigenvalue. So it is run again on what
 * is left, until nothing more turns up. Steps of one order higher then correct the eigenvalues, and show their error.
 */
#include "analysis/spectrum.h"

#include "analysis/symmetry.h"
#include "solver/arnoldi.h"
#include "solver/vector.h"

#include <gsl/gsl_eigen.h>

/* The step times the largest eigenvalue that is wanted: at the start, and at most. */
static const double FIRST_REACH = 0.5, MOST_REACH = 1.2;
/* Arnoldi's tolerance over that of the eigenvalues, and its tolerance for a mere look. */
static const double STRICT = 0.02, GLANCE = 3e-3;
/* An eigenvalue's error is measured against at least this fraction of the largest. */
static const double LEAST_SIZE = 0.1;
/* The two orders may differ by this many tolerances, since the higher one is several times better than that. */
static const double BETWEEN_ORDERS = 5;
/* Eigenvalues within this many tolerances of one another are repeats. */
static const double REPEAT = 10;
/* Fewer eigenvalues than the first might all be near zero, and so give no scale of time. */
enum { LEAST_WANTED = 6, MOST_WANTED = 200, MOST_ATTEMPTS = 10 };

double spectrum_tolerance(double accuracy) {
  const double usual = 2e-4, over_accuracy = 20;
  return isnan(accuracy) ? usual : CLAMP(over_accuracy * accuracy, 1e-5, 2e-3);
}

/* The guess suits the first few modes of a passive disc. */
double spectrum_step(const StepMap *map) {
  const double usual_rate = 60;
  double known = map->context.branch->time_step;
  return known > 0 ? known : FIRST_REACH * map->coordinates->time_scale / usual_rate;
}

void spectrum_free(Spectrum *spectrum) {
  g_array_unref(spectrum->values);
  g_ptr_array_unref(spectrum->vectors);
  g_free(spectrum);
}

int spectrum_count_above(const Spectrum *spectrum, double real) {
  int count = 0;
  while (count < (int)spectrum->values->len && spectrum_at(spectrum, count).x > real)
    count++;
  return count;
}

typedef struct {
  StepMap *map;
  const double *z;
  TimeStep step;
  double tolerance;
  double *changes[2]; /* at z: of the order above the stride's, and of its own */
  GPtrArray *basis;   /* of all that has been found; the direction of turning is first, if there is one */
  int n_rotation_modes;
  GArray *rates; /* HsVec2 */
  GRand *random;
} Search;

static void search_clear(Search *search) {
  g_free(search->changes[0]);
  g_free(search->changes[1]);
  g_ptr_array_unref(search->basis);
  g_array_unref(search->rates);
  g_rand_free(search->random);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static HsVec2 rate_of(HsVec2 factor, double dt) {
  return hs_vec2(log(hs_norm(factor)) / dt, atan2(factor.y, factor.x) / dt);
}

static int from_the_right(gconstpointer a, gconstpointer b) {
  const HsVec2 *one = a, *other = b;
  return one->x != other->x ? (one->x < other->x) - (one->x > other->x) : (one->y < other->y) - (one->y > other->y);
}

/* The linearised step, on what is left beside the basis. */
static gboolean apply_step(gpointer data, const double *x, double *y, GError **error) {
  const Search *search = data;
  int n = search->map->n;
  g_autofree double *v = g_memdup2(x, n * sizeof(double));
  v[search->map->spin] = v[search->map->value] = 0;
  krylov_orthogonalize(n, search->basis, v);
  if (!step_map_derivative(search->map, search->z, search->step, search->changes[1], v, y, error))
    return FALSE;
  vector_add(n, y, 1, v);
  krylov_orthogonalize(n, search->basis, y);
  return TRUE;
}

/* Finds the next eigenvalues, and returns them from the right. Unless it is only a glance, it adds them to the search.
 */
static GArray *look(Search *search, int count, gboolean is_glance, GError **error) {
  int n = search->map->n;
  g_autofree double *noise = g_new(double, n), *start = g_new(double, n);
  for (int i = 0; i < n; i++)
    noise[i] = g_rand_double_range(search->random, -1, 1);
  g_autoptr(GArray) rates = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  g_autoptr(GPtrArray) basis = g_ptr_array_new_with_free_func(g_free);
  Operator step = {.n = n, .apply = apply_step, .data = search};
  if (!apply_step(search, noise, start, error) ||
      !krylov_eigenvalues(step, start, count, is_glance ? GLANCE : STRICT * search->tolerance, rates, basis, error))
    return NULL;
  for (guint k = 0; k < rates->len; k++)
    g_array_index(rates, HsVec2, k) = rate_of(g_array_index(rates, HsVec2, k), search->step.dt);
  g_array_sort(rates, from_the_right);
  if (!is_glance) {
    g_ptr_array_extend_and_steal(search->basis, g_steal_pointer(&basis));
    g_array_sort(g_array_append_vals(search->rates, rates->data, rates->len), from_the_right);
  }
  return g_steal_pointer(&rates);
}

static double largest_of(const GArray *rates, int count) {
  double largest = 0;
  for (int k = 0; k < MIN(count, (int)rates->len); k++)
    largest = fmax(largest, hs_norm(g_array_index(rates, HsVec2, k)));
  return largest;
}

/* All that the study asks for, and all the unstable ones and one more. */
static int count_wanted(const Search *search) {
  int wanted = MAX(search->map->context.settings->eigenvalues, LEAST_WANTED);
  while (wanted <= (int)search->rates->len &&
         g_array_index(search->rates, HsVec2, wanted - 1).x > -search->tolerance / search->step.dt)
    wanted++;
  return wanted;
}

static gboolean find_all(Search *search, GError **error) {
  const double margin = 2 * GLANCE / search->step.dt;
  for (int wanted = count_wanted(search); wanted <= MOST_WANTED; wanted = count_wanted(search)) {
    int missing = wanted - (int)search->rates->len;
    g_autoptr(GArray) next = missing > 0 ? NULL : look(search, 1, TRUE, error);
    if (missing <= 0 &&
        (!next || g_array_index(next, HsVec2, 0).x < g_array_index(search->rates, HsVec2, wanted - 1).x - margin))
      return next != NULL;
    g_autoptr(GArray) more =
        search->rates->len < 2 * MOST_WANTED ? look(search, MAX(missing, wanted / 3), FALSE, error) : NULL;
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
  HsVec2 rate; /* it comes first, for sorting */
  gsize column;
} Ritz;

/* The eigenvalues of the step within the basis, whose matrix this destroys, and their vectors. */
static Spectrum *decompose(const Search *search, gsize m, double *matrix) {
  int n = search->map->n;
  g_autofree double *factors = g_new0(double, 2 * m), *columns = g_new0(double, 2 * m * m);
  gsl_matrix_view matrix_view = gsl_matrix_view_array(matrix, m, m);
  gsl_vector_complex_view factors_view = gsl_vector_complex_view_array(factors, m);
  gsl_matrix_complex_view columns_view = gsl_matrix_complex_view_array(columns, m, m);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc(m);
  gsl_eigen_nonsymmv(&matrix_view.matrix, &factors_view.vector, &columns_view.matrix, workspace);
  gsl_eigen_nonsymmv_free(workspace);
  g_autoptr(GArray) order = g_array_new(FALSE, FALSE, sizeof(Ritz));
  for (gsize k = 0; k < m; k++)
    g_array_append_vals(order, &(Ritz){.rate = rate_of(((const HsVec2 *)factors)[k], search->step.dt), .column = k}, 1);
  g_array_sort(order, from_the_right);
  Spectrum *spectrum = g_new(Spectrum, 1);
  *spectrum = (Spectrum){.values = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                         .vectors = g_ptr_array_new_with_free_func(g_free)};
  for (const Ritz *ritz = (const Ritz *)order->data; ritz < (const Ritz *)order->data + m; ritz++) {
    double *vector = g_new0(double, n);
    for (gsize j = 0; j < m; j++)
      vector_add(n, vector, columns[2 * (j * m + ritz->column) + (ritz->rate.y < 0)],
                 search->basis->pdata[search->n_rotation_modes + j]);
    g_array_append_val(spectrum->values, ritz->rate);
    g_ptr_array_add(spectrum->vectors, vector);
  }
  return spectrum;
}

/* The spectrum at the higher order. `excess` gets its largest difference from the lower one, over the tolerance. */
static Spectrum *refine(const Search *search, double *excess, GError **error) {
  int n = search->map->n, wanted = count_wanted(search);
  gsize m = search->basis->len - search->n_rotation_modes;
  double *const *basis = (double *const *)search->basis->pdata + search->n_rotation_modes;
  g_autofree double *fine = g_new0(double, m *m), *crude = g_new0(double, m *m), *of_fine = g_new(double, n),
                    *of_crude = g_new(double, n);
  TimeStep higher = {.dt = search->step.dt, .order = search->step.order + 1};
  for (gsize j = 0; j < m; j++) {
    if (!step_map_derivatives(search->map, search->z, higher, search->changes, basis[j],
                              (double *const[]){of_fine, of_crude}, error))
      return NULL;
    for (gsize i = 0; i < m; i++) {
      fine[i * m + j] = (i == j) + vector_dot(n, basis[i], of_fine);
      crude[i * m + j] = (i == j) + vector_dot(n, basis[i], of_crude);
    }
  }
  Spectrum *spectrum = decompose(search, m, fine);
  g_autoptr(Spectrum) lower_order = decompose(search, m, crude);
  double least_size = LEAST_SIZE * largest_of(spectrum->values, wanted);
  *excess = 0;
  for (int k = 0; k < wanted; k++) {
    double nearest = INFINITY;
    for (int other = 0; other < (int)m; other++)
      nearest = fmin(nearest, hs_distance(spectrum_at(spectrum, k), spectrum_at(lower_order, other)));
    *excess = fmax(
        *excess, nearest / (BETWEEN_ORDERS * search->tolerance * fmax(hs_norm(spectrum_at(spectrum, k)), least_size)));
  }
  spectrum->noise = search->tolerance * least_size / 10;
  return spectrum;
}

/* The mesh splits a double eigenvalue a little, at times into a conjugate pair. */
static void choose_listed(const Search *search, Spectrum *spectrum) {
  int n = (int)spectrum->values->len, wanted = count_wanted(search);
  double least_size = LEAST_SIZE * largest_of(spectrum->values, wanted);
  for (int k = 0; k < n; k++) {
    HsVec2 *value = &g_array_index(spectrum->values, HsVec2, k);
    value->y = fabs(value->y) < search->tolerance * fmax(fabs(value->x), least_size) ? 0 : value->y;
  }
  int listed = search->map->context.settings->eigenvalues;
  while (listed < n) {
    HsVec2 last = spectrum_at(spectrum, listed - 1), next = spectrum_at(spectrum, listed);
    if (hypot(last.x - next.x, fabs(last.y) - fabs(next.y)) >
        REPEAT * search->tolerance * fmax(hs_norm(last), least_size))
      break;
    listed++;
  }
  spectrum->n_listed = listed;
}

/* Returns NULL without an error if the step was unfit, and then `dt` has a better one. */
static Spectrum *attempt(StepMap *map, const double *z, gboolean is_known, double *dt, GError **error) {
  int n = map->n;
  g_auto(Search) search = {.map = map,
                           .z = z,
                           .step = {.dt = *dt, .order = SPECTRUM_ORDER},
                           .tolerance = spectrum_tolerance(map->context.accuracy),
                           .changes = {g_new(double, n), g_new(double, n)},
                           .basis = g_ptr_array_new_with_free_func(g_free),
                           .rates = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                           .random = g_rand_new_with_seed(1)};
  g_autofree double *rotation_mode = g_new(double, n);
  if (!step_map_apply(map, z, (TimeStep){.dt = *dt, .order = SPECTRUM_ORDER + 1}, search.changes[0], search.changes[1],
                      error) ||
      !symmetry_rotation_mode(map, z, search.step, search.changes[1], rotation_mode, error))
    return NULL;
  if ((search.n_rotation_modes = vector_normalize(n, rotation_mode)))
    g_ptr_array_add(search.basis, g_steal_pointer(&rotation_mode));
  g_autoptr(GArray) rough = is_known ? NULL : look(&search, count_wanted(&search), TRUE, error);
  double fit = rough ? FIRST_REACH / (*dt * largest_of(rough, G_MAXINT)) : 1, excess = 0;
  if (fit < 0.5 || fit > 2) {
    *dt *= CLAMP(fit, 0.1, 10);
    return NULL;
  }
  g_autoptr(Spectrum) spectrum =
      (is_known || rough) && find_all(&search, error) ? refine(&search, &excess, error) : NULL;
  if (!spectrum)
    return NULL;
  const double aim = 0.35;
  double longest = MOST_REACH / largest_of(spectrum->values, count_wanted(&search));
  *dt = fmin(*dt * CLAMP(pow(aim / excess, 1.0 / (SPECTRUM_ORDER - 1)), 0.25, 1.5), longest);
  map->context.branch->time_step = *dt;
  choose_listed(&search, spectrum);
  return excess <= 1 ? g_steal_pointer(&spectrum) : NULL;
}

Spectrum *spectrum_find(StepMap *map, const double *z, GError **error) {
  double dt = spectrum_step(map);
  g_autoptr(GError) cause = NULL;
  for (int k = 0; k < MOST_ATTEMPTS && (!cause || cause->code == HS_ERROR_STEP); k++) {
    dt /= cause ? 3 : 1;
    g_clear_error(&cause);
    Spectrum *spectrum = attempt(map, z, map->context.branch->time_step > 0, &dt, &cause);
    if (spectrum)
      return spectrum;
  }
  hs_fail(error, HS_ERROR_FAILED, "the eigenvalues are not found, for %s",
          cause ? cause->message : "they do not converge as the step shortens");
  return NULL;
}
