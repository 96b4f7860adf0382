/* Generalised conjugate residuals, preconditioned by a factorisation that may be several steps old.
 *
 * The factorisation is renewed once the extra iterations that its age has cost add up to the price of a new one.
 * That is decided by counts and never by a clock, so results repeat bit for bit. */
#include "solver/factor.h"
#include "solver/matrix.h"
#include "solver/vector.h"
#include "solver/workspace.h"

#include <string.h>

enum { MOST_ITERATIONS = 12 };

/* The age of the factorisation. A restart point zeroes it, which forces a new factorisation. */
typedef struct {
  gboolean factorized;
  int wasted_iterations; /* those after the first of each solve, since the last factorisation */
} Age;

struct HsSolver {
  int n, n_terms;
  HsMatrix **terms;
  Factor *factor;
  Age *age;
  const Solvers *settings;
  double *residual;
  double *directions[MOST_ITERATIONS], *images[MOST_ITERATIONS]; /* an image is the matrix times a direction */
};

static void solver_free(gpointer data) {
  HsSolver *solver = data;
  for (int k = 0; k < MOST_ITERATIONS; k++) {
    g_free(solver->directions[k]);
    g_free(solver->images[k]);
  }
  g_free(solver->residual);
  g_free(solver->terms);
  g_free(solver);
}

HsSolver *hs_solver_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms) {
  HsSolver *solver = g_new0(HsSolver, 1);
  solver->n = terms[0]->n;
  solver->n_terms = n_terms;
  solver->terms = g_memdup2(terms, n_terms * sizeof(HsMatrix *));
  solver->factor = factor_new(workspace, n_terms, terms);
  solver->age = workspace_new_memory(workspace, sizeof(Age));
  solver->settings = workspace_solvers(workspace);
  solver->residual = g_new(double, solver->n);
  return workspace_keep(workspace, solver, solver_free);
}

static void apply(const HsSolver *solver, double factor, const double *x, double *y) {
  for (int t = 0; t < solver->n_terms; t++)
    hs_matrix_apply(solver->terms[t], factor, x, y);
}

static double scaled_dot(const HsSolver *solver, const double *a, const double *b) {
  const double *scaling = factor_scaling(solver->factor);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < solver->n; i++)
    sum += (scaling[i] * a[i]) * (scaling[i] * b[i]);
  return sum;
}

/* Iteration k: moves x along the preconditioned residual, made conjugate to the directions before it. */
static gboolean iterate(HsSolver *solver, int k, double *x, GError **error) {
  int n = solver->n;
  if (!solver->directions[k]) {
    solver->directions[k] = g_new(double, n);
    solver->images[k] = g_new(double, n);
  }
  double *direction = memcpy(solver->directions[k], solver->residual, n * sizeof(double));
  double *image = memset(solver->images[k], 0, n * sizeof(double));
  if (!factor_solve(solver->factor, direction, error))
    return FALSE;
  apply(solver, 1, direction, image);
  for (int j = 0; j < k; j++) {
    double overlap =
        scaled_dot(solver, image, solver->images[j]) / scaled_dot(solver, solver->images[j], solver->images[j]);
    vector_add(n, direction, -overlap, solver->directions[j]);
    vector_add(n, image, -overlap, solver->images[j]);
  }
  double length = scaled_dot(solver, solver->residual, image) / scaled_dot(solver, image, image);
  if (isfinite(length)) {
    vector_add(n, x, length, direction);
    vector_add(n, solver->residual, -length, image);
  }
  return TRUE;
}

/* Iterates until the residual has fallen by the factor `tolerance`, or its rate of convergence shows that it will not
 * within `budget` iterations. Sets `achieved` to the factor by which it has fallen. */
static gboolean reduce_residual(HsSolver *solver, double *x, double tolerance, int budget, double *achieved,
                                GError **error) {
  double initial = sqrt(scaled_dot(solver, solver->residual, solver->residual));
  *achieved = initial == 0 ? 0 : 1;
  for (int k = 0; *achieved > tolerance && k < budget; k++) {
    if (!iterate(solver, k, x, error))
      return FALSE;
    *achieved = sqrt(scaled_dot(solver, solver->residual, solver->residual)) / initial;
    solver->age->wasted_iterations += k > 0;
    if (k > 0 && pow(*achieved, (double)budget / (k + 1)) > tolerance)
      break;
  }
  return TRUE;
}

gboolean hs_solver_solve(HsSolver *solver, const double *load, double *x, double tolerance, GError **error) {
  if (solver->settings->max_tolerance > 0)
    tolerance = fmin(tolerance, solver->settings->max_tolerance);
  memcpy(solver->residual, load, solver->n * sizeof(double));
  gboolean guessed = FALSE;
  for (int i = 0; i < solver->n && !guessed; i++)
    guessed = x[i] != 0;
  if (guessed)
    apply(solver, -1, x, solver->residual);

  double achieved = 1, cost = factor_cost(solver->factor);
  if (solver->age->factorized && solver->age->wasted_iterations < cost) {
    if (!reduce_residual(solver, x, tolerance, MIN((int)cost, MOST_ITERATIONS), &achieved, error))
      return FALSE;
    if (achieved <= tolerance)
      return TRUE;
  }
  *solver->age = (Age){.factorized = factor_update(solver->factor, !solver->age->factorized, error)};
  double achieved_after_update = 1;
  if (!solver->age->factorized ||
      !reduce_residual(solver, x, tolerance / achieved, MOST_ITERATIONS, &achieved_after_update, error))
    return FALSE;
  return achieved_after_update <= tolerance / achieved ||
         hs_fail(error, HS_ERROR_STEP, "the linear system is singular to working precision, or its load is not finite");
}
