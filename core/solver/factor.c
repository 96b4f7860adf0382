#include "solver/factor.h"

#include "solver/condensation.h"
#include "solver/matrix.h"
#include "solver/workspace.h"

#include <string.h>

/* The entries that one term gives to the sum, by rows. A symmetric term stores only its upper triangle, so in a general
 * sum it has a second part, which is the mirror image of that triangle without the diagonal. */
typedef struct {
  const HsMatrix *term;
  const int *row_start, *columns;
  int *sources; /* for a mirror image, where each entry is among the term's values; else NULL */
} Part;

struct Factor {
  int n_terms;
  HsMatrix **terms;
  int n_parts;
  Part *parts;
  HsPattern pattern; /* of the terms' sum */
  int *slots;        /* where each entry of the parts, one part after another, goes in the sum */
  double *values, *scaling;
  Condensation *condensation; /* NULL if no unknown is inside a cell */
  const SolverChoice *solver;
  gpointer factors; /* the solver's; NULL until the pattern has been analysed */
  int cost;
  SolverCounts *counts;
};

static void factor_free(gpointer data) {
  Factor *factor = data;
  if (factor->factors)
    factor->solver->operations->free(factor->factors);
  g_clear_pointer(&factor->condensation, condensation_free);
  g_free((gpointer)factor->pattern.row_start);
  g_free((gpointer)factor->pattern.columns);
  for (const Part *part = factor->parts; part < factor->parts + factor->n_parts; part++)
    if (part->sources) {
      g_free((gpointer)part->row_start);
      g_free((gpointer)part->columns);
      g_free(part->sources);
    }
  g_free(factor->parts);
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

static Part mirror_image(const HsMatrix *term) {
  int *start = g_new0(int, term->n + 2), *columns = g_new(int, matrix_n_entries(term) + 1),
      *sources = g_new(int, matrix_n_entries(term) + 1);
  for (int row = 0; row < term->n; row++)
    for (int k = term->row_start[row] + 1; k < term->row_start[row + 1]; k++)
      start[term->columns[k] + 2]++;
  for (int row = 0; row < term->n; row++)
    start[row + 2] += start[row + 1];
  for (int row = 0; row < term->n; row++)
    for (int k = term->row_start[row] + 1; k < term->row_start[row + 1]; k++) {
      int entry = start[term->columns[k] + 1]++;
      columns[entry] = row;
      sources[entry] = k;
    }
  return (Part){.term = term, .row_start = start, .columns = columns, .sources = sources};
}

/* Returns the symmetry of the sum, which is general if any term is. */
static HsSymmetry list_parts(Factor *factor) {
  HsSymmetry symmetry = HS_SYMMETRIC;
  for (int t = 0; t < factor->n_terms; t++)
    symmetry = factor->terms[t]->symmetry == HS_GENERAL ? HS_GENERAL : symmetry;
  factor->parts = g_new(Part, 2 * (gsize)factor->n_terms);
  for (int t = 0; t < factor->n_terms; t++) {
    const HsMatrix *term = factor->terms[t];
    factor->parts[factor->n_parts++] = (Part){.term = term, .row_start = term->row_start, .columns = term->columns};
    if (term->symmetry != symmetry)
      factor->parts[factor->n_parts++] = mirror_image(term);
  }
  return symmetry;
}

static void merge_patterns(Factor *factor) {
  HsSymmetry symmetry = list_parts(factor);
  const Part *end = factor->parts + factor->n_parts;
  int n = factor->terms[0]->n, n_entries = 0;
  for (const Part *part = factor->parts; part < end; part++)
    n_entries += part->row_start[n];
  int *start = g_new0(int, n + 1), *columns = g_new(int, n_entries + 1);
  g_autofree int *slot_of_column = g_new(int, n);
  factor->slots = g_new(int, n_entries);
  for (int row = 0; row < n; row++) {
    int length = 0, *slots = factor->slots;
    for (const Part *part = factor->parts; part < end; part++)
      for (int k = part->row_start[row]; k < part->row_start[row + 1]; k++)
        length = insert_column(columns + start[row], length, part->columns[k]);
    start[row + 1] = start[row] + length;
    for (int k = start[row]; k < start[row + 1]; k++)
      slot_of_column[columns[k]] = k;
    for (const Part *part = factor->parts; part < end; slots += part->row_start[n], part++)
      for (int k = part->row_start[row]; k < part->row_start[row + 1]; k++)
        slots[k] = slot_of_column[part->columns[k]];
  }
  factor->pattern = (HsPattern){.symmetry = symmetry, .n = n, .row_start = start, .columns = columns};
}

/* The pattern that the sparse solver gets. */
static const HsPattern *sparse_pattern(const Factor *factor) {
  return factor->condensation ? condensation_pattern(factor->condensation) : &factor->pattern;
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
  for (int t = 0; t < n_terms && !factor->condensation; t++)
    if (terms[t]->cell_of)
      factor->condensation = condensation_new(&factor->pattern, terms[t]->cell_of);
  while (factor->solver + 1 < solvers->choices + solvers->n_choices && factor->solver->operations->wants &&
         !factor->solver->operations->wants(factor->solver->self, sparse_pattern(factor)))
    factor->solver++;
  return workspace_keep(workspace, factor, factor_free);
}

/* Sums the terms and scales the sum to a unit diagonal. Returns whether every value is finite. */
static gboolean gather_scaled(Factor *factor) {
  const HsPattern *pattern = &factor->pattern;
  double *values = memset(factor->values, 0, pattern->row_start[pattern->n] * sizeof(double)), total = 0;
  const int *slot = factor->slots;
  for (const Part *part = factor->parts; part < factor->parts + factor->n_parts; part++)
    for (int k = 0; k < part->row_start[pattern->n]; k++)
      values[*slot++] += part->term->values[part->sources ? part->sources[k] : k];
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
    if (!(factor->factors = operations->analyse(factor->solver->self, sparse_pattern(factor), &factor->cost, error)))
      return FALSE;
  }
  factor->counts->factorizations++;
  const double *values =
      factor->condensation ? condensation_update(factor->condensation, factor->values) : factor->values;
  if (operations->factorize(factor->factors, values, afresh, error))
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
  double *sparse = factor->condensation ? condensation_reduce(factor->condensation, vector) : vector;
  if (!factor->solver->operations->solve(factor->factors, sparse, error))
    return FALSE;
  if (factor->condensation)
    condensation_expand(factor->condensation, vector);
  scale(factor, vector);
  return TRUE;
}

const double *factor_scaling(const Factor *factor) { return factor->scaling; }
int factor_cost(const Factor *factor) { return factor->cost; }
