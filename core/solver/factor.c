#include "solver/factor.h"

#include "solver/matrix.h"
#include "solver/workspace.h"

#include <string.h>

struct Factor {
  int n_terms;
  HsMatrix **terms;
  HsPattern pattern; /* of the terms' sum */
  int *slots;        /* where each entry of the terms, one term after another, goes in the sum */
  double *values, *scaling;
  const SolverChoice *solver;
  gpointer factors; /* the solver's; NULL until the pattern has been analysed */
  int cost;
  SolverCounts *counts;
};

static void factor_free(gpointer data) {
  Factor *factor = data;
  if (factor->factors)
    factor->solver->operations->free(factor->factors);
  g_free((gpointer)factor->pattern.row_start);
  g_free((gpointer)factor->pattern.columns);
  g_free(factor->slots);
  g_free(factor->values);
  g_free(factor->scaling);
  g_free(factor->terms);
  g_free(factor);
}

/* Adds a column to a sorted row unless it is there, and returns the row's new length. Rows are short. */
static int insert_column(int *row, int length, int column) {
  int place = length;
  while (place > 0 && row[place - 1] > column)
    place--;
  if (place > 0 && row[place - 1] == column)
    return length;
  memmove(row + place + 1, row + place, (length - place) * sizeof(int));
  row[place] = column;
  return length + 1;
}

static void merge_patterns(Factor *factor) {
  int n = factor->terms[0]->n, n_entries = 0;
  for (int t = 0; t < factor->n_terms; t++)
    n_entries += matrix_n_entries(factor->terms[t]);
  int *start = g_new0(int, n + 1), *columns = g_new(int, n_entries + 1);
  g_autofree int *slot_of_column = g_new(int, n);
  factor->slots = g_new(int, n_entries);
  for (int row = 0; row < n; row++) {
    int length = 0, *slots = factor->slots;
    for (int t = 0; t < factor->n_terms; t++)
      for (int k = factor->terms[t]->row_start[row]; k < factor->terms[t]->row_start[row + 1]; k++)
        length = insert_column(columns + start[row], length, factor->terms[t]->columns[k]);
    start[row + 1] = start[row] + length;
    for (int k = start[row]; k < start[row + 1]; k++)
      slot_of_column[columns[k]] = k;
    for (int t = 0; t < factor->n_terms; slots += matrix_n_entries(factor->terms[t++]))
      for (int k = factor->terms[t]->row_start[row]; k < factor->terms[t]->row_start[row + 1]; k++)
        slots[k] = slot_of_column[factor->terms[t]->columns[k]];
  }
  factor->pattern = (HsPattern){.symmetry = factor->terms[0]->symmetry, .n = n, .row_start = start, .columns = columns};
}

Factor *factor_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms) {
  const Solvers *solvers = workspace_solvers(workspace);
  Factor *factor = g_new(Factor, 1);
  *factor = (Factor){.n_terms = n_terms,
                     .terms = g_memdup2(terms, n_terms * sizeof(HsMatrix *)),
                     .scaling = g_new(double, terms[0]->n),
                     .solver = solvers->choices,
                     .counts = solvers->counts};
  merge_patterns(factor);
  factor->values = g_new(double, factor->pattern.row_start[factor->pattern.n]);
  while (factor->solver + 1 < solvers->choices + solvers->n_choices && factor->solver->operations->wants &&
         !factor->solver->operations->wants(factor->solver->self, &factor->pattern))
    factor->solver++;
  return workspace_keep(workspace, factor, factor_free);
}

/* Sums the terms and scales the sum to a unit diagonal. Returns whether every value is finite. */
static gboolean gather_scaled(Factor *factor) {
  const HsPattern *pattern = &factor->pattern;
  double *values = memset(factor->values, 0, pattern->row_start[pattern->n] * sizeof(double)), total = 0;
  const int *slot = factor->slots;
  for (int t = 0; t < factor->n_terms; t++)
    for (int k = 0, n_entries = matrix_n_entries(factor->terms[t]); k < n_entries; k++)
      values[*slot++] += factor->terms[t]->values[k];
  for (int row = 0; row < pattern->n; row++) {
    double diagonal = 0;
    for (int t = 0; t < factor->n_terms; t++) {
      const HsMatrix *term = factor->terms[t];
      if (term->row_start[row] < term->row_start[row + 1])
        diagonal += term->values[term->row_start[row]];
    }
    factor->scaling[row] = diagonal != 0 ? 1 / sqrt(fabs(diagonal)) : 1;
  }
  for (int row = 0; row < pattern->n; row++)
    for (int k = pattern->row_start[row]; k < pattern->row_start[row + 1]; k++) {
      values[k] *= factor->scaling[row] * factor->scaling[pattern->columns[k]];
      total += values[k];
    }
  return isfinite(total);
}

gboolean factor_update(Factor *factor, gboolean afresh, GError **error) {
  const HsSolverOps *operations = factor->solver->operations;
  if (!gather_scaled(factor))
    return hs_fail(error, HS_ERROR_STEP, "the linear system has entries that are not finite");
  if (!factor->factors) {
    factor->counts->analyses++;
    if (!(factor->factors = operations->analyse(factor->solver->self, &factor->pattern, &factor->cost, error)))
      return FALSE;
  }
  factor->counts->factorizations++;
  if (operations->factorize(factor->factors, factor->values, afresh, error))
    return TRUE;
  if (error && g_error_matches(*error, HS_ERROR, HS_ERROR_STEP))
    g_prefix_error(error,
                   "the linear system is singular: some motion or pressure is not fixed by the equations, as when rim "
                   "nodes slide without friction or an element has collapsed; ");
  return FALSE;
}

static void scale(const Factor *factor, double *vector) {
  for (int i = 0; i < factor->pattern.n; i++)
    vector[i] *= factor->scaling[i];
}

gboolean factor_solve(Factor *factor, double *vector, GError **error) {
  factor->counts->solves++;
  scale(factor, vector);
  if (!factor->solver->operations->solve(factor->factors, vector, error))
    return FALSE;
  scale(factor, vector);
  return TRUE;
}

const double *factor_scaling(const Factor *factor) { return factor->scaling; }
int factor_cost(const Factor *factor) { return factor->cost; }
