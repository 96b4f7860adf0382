#include "solver/sparse.h"

#include <gsl/gsl_sort_int.h>
#include <string.h>

struct Sparse {
  HsPattern pattern;
  int *kept;              /* by row: its unknown in the whole system */
  int *slots, *next_slot; /* where the roots' entries go in `values`, one root after another and row by row */
  double *values, *vector;
  const double *scaling;
  const SolverChoice *solver;
  gpointer factors; /* the solver's; NULL until the pattern has been analysed */
  int cost;
};

/* Returns each unknown's row, or -1 for one that is eliminated. */
static int *number_rows(Sparse *self, const FrontTree *tree) {
  int *row_of = g_new0(int, tree->n_unknowns);
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++)
    for (int a = 0; a < front->n_pivots; a++)
      row_of[front->unknowns[a]] = -1;
  self->kept = g_new(int, tree->n_unknowns);
  for (int i = 0; i < tree->n_unknowns; i++)
    if (row_of[i] == 0)
      self->kept[row_of[i] = self->pattern.n++] = i;
  return row_of;
}

/* The row and the column of each entry of the roots, in the order of `slots`. */
static void list_entries(const FrontTree *tree, const int *row_of, GArray *rows, GArray *columns) {
  gboolean is_symmetric = tree->symmetry == HS_SYMMETRIC;
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++)
    for (int a = front->n_pivots; front->depth == 0 && a < front->size; a++)
      for (int b = is_symmetric ? a : front->n_pivots; b < front->size; b++) {
        int i = row_of[front->unknowns[a]], j = row_of[front->unknowns[b]];
        g_array_append_vals(rows, is_symmetric && j < i ? &j : &i, 1);
        g_array_append_vals(columns, is_symmetric && j < i ? &i : &j, 1);
      }
}

static void make_pattern(Sparse *self, int n_entries, const int *rows, const int *columns) {
  int n = self->pattern.n, *row_start = g_new0(int, n + 1), *distinct = g_new(int, n_entries + 1), count = 0;
  g_auto(Lists) by_row = lists_by_owner(n, n_entries, rows);
  g_autofree int *slot_of_column = memset(g_new(int, n), -1, n * sizeof(int));
  self->slots = g_new(int, n_entries + 1);
  for (int row = 0; row < n; row++) {
    const int *first = by_row.items + by_row.start[row], *end = by_row.items + by_row.start[row + 1];
    for (const int *entry = first; entry < end; entry++)
      if (slot_of_column[columns[*entry]] < row_start[row]) {
        slot_of_column[columns[*entry]] = count;
        distinct[count++] = columns[*entry];
      }
    row_start[row + 1] = count;
    gsl_sort_int(distinct + row_start[row], 1, count - row_start[row]);
    for (int slot = row_start[row]; slot < count; slot++)
      slot_of_column[distinct[slot]] = slot;
    for (const int *entry = first; entry < end; entry++)
      self->slots[*entry] = slot_of_column[columns[*entry]];
  }
  self->pattern.row_start = row_start;
  self->pattern.columns = g_renew(int, distinct, count + 1);
  self->values = g_new(double, count + 1);
}

Sparse *sparse_new(const FrontTree *tree, const double *scaling, const Solvers *solvers) {
  Sparse *self = g_new(Sparse, 1);
  *self = (Sparse){.pattern = {.symmetry = tree->symmetry}, .scaling = scaling, .solver = solvers->choices};
  g_autofree int *row_of = number_rows(self, tree);
  if (self->pattern.n == 0) {
    sparse_free(self);
    return NULL;
  }
  g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(int)), columns = g_array_new(FALSE, FALSE, sizeof(int));
  list_entries(tree, row_of, rows, columns);
  make_pattern(self, (int)rows->len, (const int *)rows->data, (const int *)columns->data);
  self->vector = g_new(double, self->pattern.n);
  while (self->solver + 1 < solvers->choices + solvers->n_choices && self->solver->operations->wants &&
         !self->solver->operations->wants(self->solver->self, &self->pattern))
    self->solver++;
  return self;
}

void sparse_free(Sparse *self) {
  if (self->factors)
    self->solver->operations->free(self->factors);
  g_free((gpointer)self->pattern.row_start);
  g_free((gpointer)self->pattern.columns);
  g_free(self->kept);
  g_free(self->slots);
  g_free(self->values);
  g_free(self->vector);
  g_free(self);
}

void sparse_clear(Sparse *self) {
  memset(self->values, 0, self->pattern.row_start[self->pattern.n] * sizeof(double));
  self->next_slot = self->slots;
}

void sparse_add_root(gpointer sparse, const Front *root, const double *entries, gsize stride) {
  Sparse *self = sparse;
  const int *border = root->unknowns + root->n_pivots;
  int n = front_border_size(root);
  for (int a = 0; a < n; a++, entries += stride)
    for (int b = self->pattern.symmetry == HS_SYMMETRIC ? a : 0; b < n; b++)
      self->values[*self->next_slot++] += self->scaling[border[a]] * entries[b] * self->scaling[border[b]];
}

gboolean sparse_factorize(Sparse *self, gboolean afresh, GError **error) {
  const HsSolverOps *operations = self->solver->operations;
  double total = 0;
  for (int k = 0; k < self->pattern.row_start[self->pattern.n]; k++)
    total += self->values[k];
  if (!isfinite(total))
    return hs_fail(error, HS_ERROR_STEP, "an entry is not finite");
  if (!self->factors && !(self->factors = operations->analyse(self->solver->self, &self->pattern, &self->cost, error)))
    return FALSE;
  return operations->factorize(self->factors, self->values, afresh, error);
}

gboolean sparse_solve(Sparse *self, double *vector, GError **error) {
  for (int row = 0; row < self->pattern.n; row++)
    self->vector[row] = self->scaling[self->kept[row]] * vector[self->kept[row]];
  if (!self->solver->operations->solve(self->factors, self->vector, error))
    return FALSE;
  for (int row = 0; row < self->pattern.n; row++)
    vector[self->kept[row]] = self->scaling[self->kept[row]] * self->vector[row];
  return TRUE;
}

int sparse_cost(const Sparse *self) { return self->cost; }
