#include "solver/condensation.h"

#include "base/dense.h"
#include "solver/vector.h"

#include <gsl/gsl_sort_int.h>
#include <string.h>

typedef struct {
  int n_inside, n_boundary;
  int *inside;   /* its unknowns in the whole system */
  int *boundary; /* its unknowns in S, in rising order */
  int *slots;    /* where each entry of its part of S goes; of a symmetric one, only the upper triangle */
  /* Places in the dense storage. Rows are padded. */
  gsize inverse;       /* A_II, and then its inverse, transposed */
  gsize to_boundary;   /* the transpose of A_BI */
  gsize from_boundary; /* the transpose of A_IB, and then of -A_II^-1 A_IB */
  gsize partial;       /* A_II^-1 times the right-hand side, during a solve */
} Cell;

struct Condensation {
  const HsPattern *whole;
  HsPattern schur;
  int n_cells;
  Cell *cells;
  int *position;  /* by unknown: its place in S, or among the unknowns inside its cell */
  int *kept;      /* by unknown of S: its place in the whole system */
  gsize *targets; /* by entry of the whole matrix: its place in `storage` */
  gsize size;
  double *storage; /* the values of S, and then the cells' dense matrices */
  double *reduced; /* a vector for S */
  double *scratch; /* room for the largest cell's part of S */
};

void condensation_free(Condensation *self) {
  for (Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++) {
    g_free(cell->inside);
    g_free(cell->boundary);
    g_free(cell->slots);
  }
  g_free((gpointer)self->schur.row_start);
  g_free((gpointer)self->schur.columns);
  g_free(self->cells);
  g_free(self->position);
  g_free(self->kept);
  g_free(self->targets);
  g_free(self->storage);
  g_free(self->reduced);
  g_free(self->scratch);
  g_free(self);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Condensation, condensation_free)

static gboolean is_symmetric(const Condensation *self) { return self->whole->symmetry == HS_SYMMETRIC; }

static void number_unknowns(Condensation *self, const int *cell_of) {
  int n = self->whole->n;
  self->position = g_new(int, n);
  self->kept = g_new(int, n);
  for (int i = 0; i < n; i++) {
    self->position[i] = cell_of[i] < 0 ? self->schur.n++ : self->cells[cell_of[i]].n_inside++;
    if (cell_of[i] < 0)
      self->kept[self->position[i]] = i;
  }
  for (Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++)
    cell->inside = g_new(int, cell->n_inside + 1);
  for (int i = 0; i < n; i++)
    if (cell_of[i] >= 0)
      self->cells[cell_of[i]].inside[self->position[i]] = i;
}

/* The place of a number in a rising list, or the place at which it would be inserted. */
static int find(const int *list, int length, int number) {
  int low = 0;
  while (low < length) {
    int middle = (low + length) / 2;
    if (list[middle] < number)
      low = middle + 1;
    else
      length = middle;
  }
  return low;
}

static void add_to_boundary(Cell *cell, int unknown) {
  enum { GROWTH = 32 };
  int place = find(cell->boundary, cell->n_boundary, unknown);
  if (place < cell->n_boundary && cell->boundary[place] == unknown)
    return;
  if (cell->n_boundary % GROWTH == 0)
    cell->boundary = g_renew(int, cell->boundary, cell->n_boundary + GROWTH);
  memmove(cell->boundary + place + 1, cell->boundary + place, (cell->n_boundary++ - place) * sizeof(int));
  cell->boundary[place] = unknown;
}

/* Returns FALSE if the insides of two cells are coupled. */
static gboolean find_boundaries(Condensation *self, const int *cell_of) {
  const HsPattern *whole = self->whole;
  for (int row = 0; row < whole->n; row++)
    for (int k = whole->row_start[row], last_cell = -1; k < whole->row_start[row + 1]; k++) {
      int column = whole->columns[k], cell = MAX(cell_of[row], cell_of[column]);
      if (cell_of[row] >= 0 && cell_of[column] >= 0 && cell_of[row] != cell_of[column])
        return FALSE;
      if (cell_of[row] >= 0 && cell_of[column] < 0)
        add_to_boundary(&self->cells[cell], self->position[column]);
      else if (cell_of[row] < 0 && cell >= 0 && cell != last_cell)
        add_to_boundary(&self->cells[last_cell = cell], self->position[row]);
    }
  return TRUE;
}

/* An unknown of S, as a member of one cell's boundary. */
typedef struct {
  Cell *cell;
  int index;
} Membership;

/* The memberships of unknown i are from start[i] up to start[i + 1]. */
static Membership *list_memberships(const Condensation *self, int *start) {
  const Cell *end = self->cells + self->n_cells;
  for (const Cell *cell = self->cells; cell < end; cell++)
    for (int a = 0; a < cell->n_boundary; a++)
      start[cell->boundary[a] + 2]++;
  for (int i = 0; i < self->schur.n; i++)
    start[i + 2] += start[i + 1];
  Membership *memberships = g_new(Membership, start[self->schur.n + 1] + 1);
  for (Cell *cell = self->cells; cell < end; cell++) {
    cell->slots = g_new(int, (gsize)cell->n_boundary * cell->n_boundary + 1);
    for (int a = 0; a < cell->n_boundary; a++)
      memberships[start[cell->boundary[a] + 1]++] = (Membership){.cell = cell, .index = a};
  }
  return memberships;
}

static inline void add_column(GArray *columns, int row_start, int *slot_of_column, int column) {
  if (slot_of_column[column] < row_start) {
    slot_of_column[column] = (int)columns->len;
    g_array_append_val(columns, column);
  }
}

/* S has the entries of A_BB, and one for each pair of unknowns on the boundary of a cell. */
static void make_schur_pattern(Condensation *self, const int *cell_of) {
  const HsPattern *whole = self->whole;
  int n = self->schur.n, *row_start = g_new0(int, n + 1);
  g_autofree int *start = g_new0(int, n + 2), *slot_of_column = memset(g_new(int, n + 1), -1, n * sizeof(int));
  g_autofree Membership *memberships = list_memberships(self, start);
  GArray *columns = g_array_new(FALSE, FALSE, sizeof(int));
  for (int row = 0; row < n; row++) {
    const Membership *first = memberships + start[row], *end = memberships + start[row + 1];
    int from = whole->row_start[self->kept[row]], to = whole->row_start[self->kept[row] + 1];
    for (int k = from; k < to; k++)
      if (cell_of[whole->columns[k]] < 0)
        add_column(columns, row_start[row], slot_of_column, self->position[whole->columns[k]]);
    guint n_sorted = columns->len;
    for (const Membership *m = first; m < end; m++)
      for (int b = is_symmetric(self) ? m->index : 0; b < m->cell->n_boundary; b++)
        add_column(columns, row_start[row], slot_of_column, m->cell->boundary[b]);
    row_start[row + 1] = (int)columns->len;
    if (columns->len > n_sorted) {
      gsl_sort_int((int *)columns->data + row_start[row], 1, row_start[row + 1] - row_start[row]);
      for (int k = row_start[row]; k < row_start[row + 1]; k++)
        slot_of_column[g_array_index(columns, int, k)] = k;
    }
    for (int k = from; k < to; k++)
      if (cell_of[whole->columns[k]] < 0)
        self->targets[k] = slot_of_column[self->position[whole->columns[k]]];
    for (const Membership *m = first; m < end; m++)
      for (int b = is_symmetric(self) ? m->index : 0; b < m->cell->n_boundary; b++)
        m->cell->slots[m->index * m->cell->n_boundary + b] = slot_of_column[m->cell->boundary[b]];
  }
  self->schur.row_start = row_start;
  self->schur.columns = (int *)g_array_free(columns, FALSE);
}

static void lay_out_storage(Condensation *self) {
  gsize size = self->schur.row_start[self->schur.n], largest = 0;
  for (Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++) {
    gsize inside = DENSE_PADDED((gsize)cell->n_inside), boundary = DENSE_PADDED((gsize)cell->n_boundary);
    cell->inverse = size;
    cell->to_boundary = cell->inverse + cell->n_inside * inside;
    cell->from_boundary = cell->to_boundary + cell->n_inside * boundary;
    cell->partial = cell->from_boundary + cell->n_boundary * inside;
    size = cell->partial + inside;
    largest = MAX(largest, (inside + boundary) * (inside + boundary));
  }
  self->storage = g_new(double, self->size = size);
  self->scratch = g_new(double, largest + 1);
  self->reduced = g_new(double, self->schur.n + 1);
}

/* A symmetric matrix has each coupling of an inside and a boundary unknown once, and it is put into A_BI. */
static void aim_dense_entries(Condensation *self, const int *cell_of) {
  const HsPattern *whole = self->whole;
  for (int row = 0; row < whole->n; row++)
    for (int k = whole->row_start[row]; k < whole->row_start[row + 1]; k++) {
      int column = whole->columns[k];
      if (cell_of[row] < 0 && cell_of[column] < 0)
        continue;
      const Cell *cell = &self->cells[MAX(cell_of[row], cell_of[column])];
      gsize i = self->position[cell_of[column] >= 0 ? column : row];
      int other = self->position[cell_of[column] >= 0 ? row : column];
      if (cell_of[row] >= 0 && cell_of[column] >= 0)
        self->targets[k] = cell->inverse + i * DENSE_PADDED((gsize)cell->n_inside) + other;
      else if (cell_of[column] >= 0 || is_symmetric(self))
        self->targets[k] = cell->to_boundary + i * DENSE_PADDED((gsize)cell->n_boundary) +
                           find(cell->boundary, cell->n_boundary, other);
      else
        self->targets[k] = cell->from_boundary +
                           (gsize)find(cell->boundary, cell->n_boundary, other) * DENSE_PADDED((gsize)cell->n_inside) +
                           i;
    }
}

Condensation *condensation_new(const HsPattern *pattern, const int *cell_of) {
  g_autoptr(Condensation) self = g_new(Condensation, 1);
  *self = (Condensation){.whole = pattern, .schur = {.symmetry = pattern->symmetry}};
  for (int i = 0; i < pattern->n; i++)
    self->n_cells = MAX(self->n_cells, cell_of[i] + 1);
  if (self->n_cells == 0)
    return NULL;
  self->cells = g_new0(Cell, self->n_cells);
  number_unknowns(self, cell_of);
  if (!find_boundaries(self, cell_of))
    return NULL;
  self->targets = g_new(gsize, pattern->row_start[pattern->n]);
  make_schur_pattern(self, cell_of);
  lay_out_storage(self);
  aim_dense_entries(self, cell_of);
  return g_steal_pointer(&self);
}

const HsPattern *condensation_pattern(const Condensation *self) { return &self->schur; }

/* Gauss-Jordan elimination in place. The block of a cell's inside is definite or nearly so, and needs no pivoting. */
static void invert(int n, gsize stride, double *matrix) {
  for (int p = 0; p < n; p++) {
    double *pivot_row = matrix + p * stride, pivot = pivot_row[p];
    pivot_row[p] = 1;
    vector_scale(n, pivot_row, 1 / pivot);
    for (int i = 0; i < n; i++) {
      double *row = matrix + i * stride, factor = row[p];
      if (i == p)
        continue;
      row[p] = 0;
      vector_add(n, row, -factor, pivot_row);
    }
  }
}

static void eliminate(Condensation *self, const Cell *cell) {
  int n = cell->n_inside, m = cell->n_boundary, n_stride = DENSE_PADDED(n), m_stride = DENSE_PADDED(m);
  double *inverse = self->storage + cell->inverse, *to_boundary = self->storage + cell->to_boundary,
         *from_boundary = self->storage + cell->from_boundary;
  for (int i = 0; is_symmetric(self) && i < n; i++)
    for (int j = 0; j < i; j++)
      inverse[j * n_stride + i] = inverse[i * n_stride + j];
  invert(n, n_stride, inverse);

  Strided coupling = {
      .entries = from_boundary, .n_rows = m, .n_columns = n, .row_stride = n_stride, .column_stride = 1};
  if (is_symmetric(self))
    coupling =
        (Strided){.entries = to_boundary, .n_rows = m, .n_columns = n, .row_stride = 1, .column_stride = m_stride};
  dense_multiply(coupling, inverse, n_stride, memset(self->scratch, 0, (gsize)m * n_stride * sizeof(double)));
  for (int k = 0; k < m * n_stride; k++)
    from_boundary[k] = -self->scratch[k];

  /* The scratch gets the transpose of the cell's part of S. */
  Strided response = {
      .entries = from_boundary, .n_rows = m, .n_columns = n, .row_stride = n_stride, .column_stride = 1};
  dense_multiply(response, to_boundary, m_stride, memset(self->scratch, 0, (gsize)m * m_stride * sizeof(double)));
  for (int a = 0; a < m; a++)
    for (int b = is_symmetric(self) ? a : 0; b < m; b++)
      self->storage[cell->slots[a * m + b]] += self->scratch[b * m_stride + a];
}

const double *condensation_update(Condensation *self, const double *values) {
  memset(self->storage, 0, self->size * sizeof(double));
  for (int k = 0; k < self->whole->row_start[self->whole->n]; k++)
    self->storage[self->targets[k]] = values[k];
  for (const Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++)
    eliminate(self, cell);
  return self->storage;
}

double *condensation_reduce(Condensation *self, const double *vector) {
  for (int i = 0; i < self->schur.n; i++)
    self->reduced[i] = vector[self->kept[i]];
  for (const Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++) {
    int n = cell->n_inside, n_stride = DENSE_PADDED(n), m_stride = DENSE_PADDED(cell->n_boundary);
    double *partial = memset(self->storage + cell->partial, 0, n_stride * sizeof(double));
    for (int i = 0; i < n; i++)
      self->scratch[i] = vector[cell->inside[i]];
    dense_multiply_row(n, self->scratch, self->storage + cell->inverse, n_stride, partial);
    dense_multiply_row(n, partial, self->storage + cell->to_boundary, m_stride,
                       memset(self->scratch, 0, m_stride * sizeof(double)));
    for (int a = 0; a < cell->n_boundary; a++)
      self->reduced[cell->boundary[a]] -= self->scratch[a];
  }
  return self->reduced;
}

void condensation_expand(Condensation *self, double *vector) {
  for (int i = 0; i < self->schur.n; i++)
    vector[self->kept[i]] = self->reduced[i];
  for (const Cell *cell = self->cells; cell < self->cells + self->n_cells; cell++) {
    double *solution = self->storage + cell->partial;
    for (int a = 0; a < cell->n_boundary; a++)
      self->scratch[a] = self->reduced[cell->boundary[a]];
    dense_multiply_row(cell->n_boundary, self->scratch, self->storage + cell->from_boundary,
                       DENSE_PADDED(cell->n_inside), solution);
    for (int i = 0; i < cell->n_inside; i++)
      vector[cell->inside[i]] = solution[i];
  }
}
