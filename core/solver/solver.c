/* Generalised conjugate residuals, preconditioned by a factorisation that may be several steps old.
 *
 * The factorisation is renewed once the extra iterations that its age has cost add up to the price of a new one.
 * That is decided by counts and never by a clock, so results repeat bit for bit. */
#include "solver/solver.h"

#include "base/kernel.h"
#include "solver/factor.h"
#include "solver/vector.h"

enum { MOST_ITERATIONS = 12 };

/* The history of the factorisation. A restart point zeroes it, which forces a new factorisation. */
typedef struct {
  gboolean factorized;
  int wasted_iterations;   /* those after the first of each solve, since the last factorisation */
  int failures;            /* how many solves in a row the old factors have been tried for, and have not finished */
  int untried;             /* how many solves they have not been tried for since then */
  gboolean needs_pivoting; /* condensing all the unknowns has failed, so the study's solvers take over */
} History;

struct HsSolver {
  int n;
  Factor *factor;
  History *history;
  const Solvers *settings;
};

HsSolver *hs_solver_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms) {
  HsSolver *solver = g_new(HsSolver, 1);
  *solver = (HsSolver){.n = terms[0]->n,
                       .factor = factor_new(workspace, n_terms, terms),
                       .history = workspace_new_memory(workspace, sizeof(History)),
                       .settings = workspace_solvers(workspace)};
  return workspace_keep(workspace, solver, g_free);
}

void solver_note_new_blocks(HsSolver *solver) { factor_note_new_blocks(solver->factor); }

static void apply(const HsSolver *solver, double factor, const double *x, double *y) {
  MatrixSum sum = factor_terms(solver->factor);
  for (int t = 0; t < sum.n_terms; t++)
    hs_matrix_apply(sum.terms[t], factor, x, y);
}

/* The iterations with one factorisation. Each takes the preconditioned residual as a direction. The matrix times that
 * direction is its image, which is made orthonormal to the earlier images. Images and the residual are scaled by
 * factor_scaling(). */
typedef struct {
  int count;
  double *residual, *directions[MOST_ITERATIONS], *images[MOST_ITERATIONS];
  double overlaps[MOST_ITERATIONS]
                 [MOST_ITERATIONS]; /* [j][k]: of image j with image k before it was made orthonormal */
  double lengths[MOST_ITERATIONS];  /* what has been taken off the residual along each image */
} Iterations;

static void iterations_clear(Iterations *iterations) {
  g_free(iterations->residual);
  for (int k = 0; k < MOST_ITERATIONS; k++)
    g_free(iterations->directions[k]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Iterations, iterations_clear)

/* An iteration that breaks down is not counted. */
WIDE_KERNEL static gboolean iterate(const HsSolver *solver, Iterations *iterations, GError **error) {
  int n = solver->n, k = iterations->count;
  const double *scaling = factor_scaling(solver->factor);
  double *direction = iterations->directions[k] = g_new(double, 2 * (gsize)n),
         *image = iterations->images[k] = memset(direction + n, 0, n * sizeof(double));
  for (int i = 0; i < n; i++)
    direction[i] = iterations->residual[i] / scaling[i];
  if (!factor_solve(solver->factor, direction, error))
    return FALSE;
  apply(solver, 1, direction, image);
  for (int i = 0; i < n; i++)
    image[i] *= scaling[i];
  for (int j = 0; j < k; j++) {
    iterations->overlaps[j][k] = vector_dot(n, image, iterations->images[j]);
    vector_add(n, image, -iterations->overlaps[j][k], iterations->images[j]);
  }
  double norm = iterations->overlaps[k][k] = vector_norm(n, image);
  if (!isnormal(norm))
    return TRUE;
  vector_scale(n, image, 1 / norm);
  iterations->lengths[k] = vector_dot(n, iterations->residual, image);
  vector_add(n, iterations->residual, -iterations->lengths[k], image);
  iterations->count++;
  return TRUE;
}

/* Adds to x the combination of the directions whose image has been taken off the residual. */
static void add_correction(int n, Iterations *iterations, double *x) {
  for (int k = iterations->count - 1; k >= 0; k--) {
    double share = iterations->lengths[k] / iterations->overlaps[k][k];
    vector_add(n, x, share, iterations->directions[k]);
    for (int j = 0; j < k; j++)
      iterations->lengths[j] -= share * iterations->overlaps[j][k];
  }
}

/* A system as far as it has been solved. */
typedef struct {
  double *x, *residual;
  double tolerance; /* the factor by which the residual has yet to fall; at least 1 once the system is solved */
} Progress;

/* Convergence often quickens after the first iteration, which is therefore not judged by itself, unless the budget is
 * at most this. */
enum { FEW_ITERATIONS = 4 };

/* Iterates until the system is solved, or its rate of convergence shows that it will not be within `budget` iterations.
 * In that case, the progress is kept only with `keeps_part`. */
static gboolean reduce_residual(const HsSolver *solver, Progress *progress, int budget, gboolean keeps_part,
                                GError **error) {
  int n = solver->n;
  const double *scaling = factor_scaling(solver->factor);
  g_auto(Iterations) iterations = {.residual = g_new(double, n)};
  for (int i = 0; i < n; i++)
    iterations.residual[i] = scaling[i] * progress->residual[i];
  double initial = vector_norm(n, iterations.residual), achieved = initial == 0 ? 0 : 1;
  for (int k = 0; achieved > progress->tolerance && k < budget && k == iterations.count; k++) {
    if (!iterate(solver, &iterations, error))
      return FALSE;
    achieved = vector_norm(n, iterations.residual) / initial;
    solver->history->wasted_iterations += k > 0;
    if ((k > 0 || budget <= FEW_ITERATIONS) && pow(achieved, (double)budget / (k + 1)) > progress->tolerance)
      break;
  }
  if (achieved <= progress->tolerance || (keeps_part && achieved < 1)) {
    add_correction(n, &iterations, progress->x);
    progress->tolerance /= achieved;
    for (int i = 0; progress->tolerance < 1 && i < n; i++)
      progress->residual[i] = iterations.residual[i] / scaling[i];
  }
  return TRUE;
}

static gboolean solve_with_new_factors(const HsSolver *solver, Progress *progress, GError **error) {
  History *history = solver->history;
  CondensationDepth depth = history->needs_pivoting ? CONDENSE_CELLS : solver->settings->depth;
  history->factorized = factor_update(solver->factor, depth, !history->factorized, error);
  history->wasted_iterations = 0;
  return history->factorized && reduce_residual(solver, progress, MOST_ITERATIONS, FALSE, error) &&
         (progress->tolerance >= 1 ||
          hs_fail(error, HS_ERROR_STEP,
                  "the linear system is singular to working precision, or its load is not finite"));
}

/* Where the mesh moves far in each substep, old factors keep failing. After every further failure, two more solves go
 * straight to new factors, up to this many. */
enum { MOST_UNTRIED = 8 };

static gboolean tries_old_factors(const HsSolver *solver) {
  History *history = solver->history;
  if (!history->factorized || history->wasted_iterations >= factor_cost(solver->factor))
    return FALSE;
  gboolean waits = history->untried < MIN(2 * (history->failures - 1), MOST_UNTRIED);
  history->untried = waits ? history->untried + 1 : 0;
  return !waits;
}

gboolean hs_solver_solve(HsSolver *solver, const double *load, double *x, double tolerance, GError **error) {
  History *history = solver->history;
  g_autofree double *residual = g_memdup2(load, solver->n * sizeof(double));
  Progress progress = {.x = x, .residual = residual, .tolerance = tolerance};
  if (solver->settings->max_tolerance > 0)
    progress.tolerance = fmin(tolerance, solver->settings->max_tolerance);
  gboolean guessed = FALSE;
  for (int i = 0; i < solver->n && !guessed; i++)
    guessed = x[i] != 0;
  if (guessed)
    apply(solver, -1, x, residual);

  if (tries_old_factors(solver)) {
    if (!reduce_residual(solver, &progress, MIN((int)factor_cost(solver->factor), MOST_ITERATIONS), TRUE, error))
      return FALSE;
    history->failures = progress.tolerance >= 1 ? 0 : history->failures + 1;
    if (progress.tolerance >= 1)
      return TRUE;
  }
  if (solver->settings->depth == CONDENSE_ALL && !history->needs_pivoting) {
    if (solve_with_new_factors(solver, &progress, NULL))
      return TRUE;
    *history = (History){.needs_pivoting = TRUE};
  }
  return solve_with_new_factors(solver, &progress, error);
}
