#include "solver/factor.h"

#include "base/kernel.h"
#include "solver/plans.h"
#include "solver/sparse.h"

#include <string.h>

struct Factor {
  MatrixSum sum;
  const Solvers *solvers;
  double *scaling;
  gboolean is_analysed;
  CondensationDepth depth; /* that was asked for */
  const FrontTree *tree;
  Condensation *condensation;
  Sparse *sparse; /* NULL if condensation leaves nothing */
};

static void drop_analysis(Factor *factor) {
  g_clear_pointer(&factor->sparse, sparse_free);
  g_clear_pointer(&factor->condensation, condensation_free);
  g_clear_pointer(&factor->tree, plans_release);
}

static void factor_free(gpointer data) {
  Factor *factor = data;
  drop_analysis(factor);
  g_free(factor->scaling);
  g_free((gpointer)factor->sum.terms);
  g_free(factor);
}

Factor *factor_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms) {
  Factor *factor = g_new(Factor, 1);
  *factor = (Factor){.sum = {.n_terms = n_terms, .terms = g_memdup2(terms, n_terms * sizeof(HsMatrix *))},
                     .solvers = workspace_solvers(workspace),
                     .scaling = g_new(double, terms[0]->n)};
  return workspace_keep(workspace, factor, factor_free);
}

MatrixSum factor_terms(const Factor *factor) { return factor->sum; }

void factor_note_new_blocks(Factor *factor) { factor->is_analysed = FALSE; }

/* A system that would have a larger front is left to the study's solvers, whose BLAS is quicker at such sizes. */
enum { LARGEST_FRONT = 2000 };

static void analyse(Factor *factor, CondensationDepth depth) {
  drop_analysis(factor);
  factor->tree = plans_acquire(factor->solvers->plans, factor->sum, depth);
  if (depth == CONDENSE_ALL && factor->tree->largest_size > LARGEST_FRONT) {
    plans_release(factor->tree);
    factor->tree = plans_acquire(factor->solvers->plans, factor->sum, CONDENSE_CELLS);
  }
  factor->condensation = condensation_new(factor->tree);
  factor->sparse = sparse_new(factor->tree, factor->scaling, factor->solvers);
  factor->depth = depth;
  factor->is_analysed = TRUE;
  factor->solvers->counts->analyses++;
}

/* Returns whether the diagonal is finite. */
WIDE_KERNEL static gboolean find_scaling(Factor *factor) {
  int n = factor->sum.terms[0]->n;
  double *diagonal = memset(factor->scaling, 0, n * sizeof(double)), total = 0;
  for (int t = 0; t < factor->sum.n_terms; t++)
    matrix_add_diagonal_to(factor->sum.terms[t], diagonal);
#pragma omp simd reduction(+ : total)
  for (int i = 0; i < n; i++) {
    total += diagonal[i];
    diagonal[i] = 1 / sqrt(fabs(diagonal[i]) + (diagonal[i] == 0 ? 1.0 : 0.0));
  }
  return isfinite(total);
}

gboolean factor_update(Factor *factor, CondensationDepth depth, gboolean afresh, GError **error) {
  if (!find_scaling(factor))
    return hs_fail(error, HS_ERROR_STEP, "the linear system has entries that are not finite");
  if (!factor->is_analysed || factor->depth != depth)
    analyse(factor, depth);
  factor->solvers->counts->factorizations++;
  if (factor->sparse)
    sparse_clear(factor->sparse);
  if (!condensation_update(factor->condensation, factor->sum, sparse_add_root, factor->sparse))
    hs_fail(error, HS_ERROR_STEP, "condensation met a zero pivot");
  else if (!factor->sparse || sparse_factorize(factor->sparse, afresh, error))
    return TRUE;
  if (error && g_error_matches(*error, HS_ERROR, HS_ERROR_STEP))
    g_prefix_error(error,
                   "the linear system is singular: some motion or pressure is not fixed by the equations, as when rim "
                   "nodes slide without friction or an element has collapsed; ");
  return FALSE;
}

gboolean factor_solve(Factor *factor, double *vector, GError **error) {
  factor->solvers->counts->solves++;
  condensation_forward(factor->condensation, vector);
  if (factor->sparse && !sparse_solve(factor->sparse, vector, error))
    return FALSE;
  condensation_backward(factor->condensation, vector);
  return TRUE;
}

const double *factor_scaling(const Factor *factor) { return factor->scaling; }

double factor_cost(const Factor *factor) {
  return factor->sparse ? sparse_cost(factor->sparse) : condensation_cost(factor->condensation);
}
