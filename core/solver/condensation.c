/* A front's pivots are eliminated in panels of a few at a time. For each panel, the factors have a row for each pivot
 * and a column for each unknown of the front from that panel on:
 *
 *   forward    [ A_PP^-T | -(A_BP A_PP^-1)^T ]
 *   backward   [ A_PP^-1 | -A_PP^-1 A_PB ]
 *
 * In a symmetric system the two are the same, and are stored once. */
#include "solver/condensation.h"

#include "base/dense.h"

#include <string.h>

enum { PANEL = 16 };

struct Condensation {
  const FrontTree *tree;
  gsize length;               /* of the factors of either direction */
  double *forward, *backward; /* the panels, one after another */
  gsize stack_length;         /* the most room that Schur complements take while they wait for their parents */
  double cost;
};

/* The panel of a front that starts at one of its pivots. */
typedef struct {
  int first, n_pivots, width;
} Panel;

KERNEL_PART Panel panel_at(const Front *front, int first) {
  return (Panel){.first = first, .n_pivots = MIN(front->n_pivots - first, PANEL), .width = PADDED(front->size - first)};
}

KERNEL_PART gsize panel_length(Panel panel) { return (gsize)panel.n_pivots * panel.width; }

static gsize border_length(const Front *front) { return (gsize)front_border_size(front) * front_border_size(front); }

/* Measured: an update costs this many iterations for its assembly. For each entry of the factors, an iteration then
 * takes as long as this many multiplications of the update. */
static const double ASSEMBLY_COST = 3.5, MULTIPLICATIONS_PER_ENTRY = 12;

Condensation *condensation_new(const FrontTree *tree) {
  Condensation *self = g_new(Condensation, 1);
  *self = (Condensation){.tree = tree};
  g_autofree gsize *tops = g_new0(gsize, tree->n_fronts + 1);
  double multiplications = 0;
  int depth = 0;
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++) {
    for (int first = 0; first < front->n_pivots; first += PANEL) {
      self->length += panel_length(panel_at(front, first));
      multiplications += (double)panel_length(panel_at(front, first)) * (front->size - first) / 2;
    }
    depth -= front->n_children;
    if (!front->is_root) {
      tops[depth + 1] = tops[depth] + border_length(front);
      self->stack_length = MAX(self->stack_length, tops[depth + 1]);
      depth++;
    }
  }
  self->cost = ASSEMBLY_COST + multiplications / (MULTIPLICATIONS_PER_ENTRY * (double)(self->length + 1));
  self->forward = g_new(double, (tree->symmetry == HS_SYMMETRIC ? 1 : 2) * self->length + 1);
  self->backward = self->forward + (tree->symmetry == HS_SYMMETRIC ? 0 : self->length);
  return self;
}

void condensation_free(Condensation *self) {
  g_free(self->forward);
  g_free(self);
}

double condensation_cost(const Condensation *self) { return self->cost; }

/* ---- Elimination ---- */

/* Gauss-Jordan elimination in place, for rows of which `n_vectors` vectors are in use. */
KERNEL_PART gboolean invert_rows(int n, int n_vectors, double matrix[PANEL][PANEL]) {
  static const double IDENTITY[2 * PANEL] = {[PANEL] = 1};
  for (int p = 0; p < n; p++) {
    double reciprocal = 1 / matrix[p][p];
    if (!isfinite(reciprocal) || reciprocal == 0)
      return FALSE;
    /* Column p is cleared, and then gets its part of the inverse. Masks do that without a store to a single entry. */
    Lanes pivot_row[PANEL / N_LANES], others[PANEL / N_LANES];
    for (int v = 0; v < n_vectors; v++) {
      Lanes unit = ((const Lanes *)(IDENTITY + PANEL - p))[v];
      others[v] = 1 - unit;
      pivot_row[v] = reciprocal * (((Lanes *)matrix[p])[v] * others[v] + unit);
    }
    for (int i = 0; i < n; i++) {
      double factor = matrix[i][p];
      for (int v = 0; v < n_vectors; v++)
        ((Lanes *)matrix[i])[v] = ((Lanes *)matrix[i])[v] * others[v] - factor * pivot_row[v];
    }
    for (int v = 0; v < n_vectors; v++)
      ((Lanes *)matrix[p])[v] = pivot_row[v];
  }
  return TRUE;
}

WIDE_KERNEL static gboolean invert(int n, double matrix[PANEL][PANEL]) {
  return n <= N_LANES       ? invert_rows(n, 1, matrix)
         : n <= 2 * N_LANES ? invert_rows(n, 2, matrix)
         : n <= 3 * N_LANES ? invert_rows(n, 3, matrix)
                            : invert_rows(n, 4, matrix);
}

/* Writes the factors [ -m | m rows ] of a panel, for a square matrix m and the rows that start with the pivots. */
static void write_factors(Panel panel, Strided m, const double *rows, int stride, double *factors) {
  int skipped = vector_start(panel.n_pivots);
  dense_set_product(&(Product){.a = m,
                               .b = rows + skipped,
                               .c = factors + skipped,
                               .width = panel.width - skipped,
                               .b_stride = stride,
                               .c_stride = panel.width});
  for (int i = 0; i < panel.n_pivots; i++)
    for (int j = 0; j < panel.n_pivots; j++)
      factors[i * panel.width + j] = -m.entries[i * m.row_stride + j * m.column_stride];
}

/* What an update works in. */
typedef struct {
  DenseMatrix front;
  int *place;      /* by unknown: in the present front */
  gsize *targets;  /* by unknown of a child's border: its place in the present front */
  double *columns; /* the transpose of a panel's columns, in a general system */
  const Front **waiting;
  int n_waiting;
  double *top; /* the end of the stack of the waiting fronts' Schur complements */
} Bench;

static gboolean eliminate_panel(const Condensation *self, const Bench *bench, int size, Panel panel, gsize offset) {
  gboolean is_symmetric = self->tree->symmetry == HS_SYMMETRIC;
  int k = panel.n_pivots, n = size - panel.first, stride = (int)bench->front.stride, skipped = vector_start(k);
  double *corner = bench->front.entries + (gsize)panel.first * (stride + 1), minus_inverse[PANEL][PANEL];
  memset(minus_inverse, 0, k * sizeof minus_inverse[0]);
  for (int i = 0; i < k; i++)
    for (int j = 0; j < k; j++)
      minus_inverse[i][j] = -corner[is_symmetric && j < i ? j * stride + i : i * stride + j];
  if (!invert(k, minus_inverse))
    return FALSE;
  write_factors(panel, (Strided){minus_inverse[0], k, k, PANEL, 1}, corner, stride, self->backward + offset);
  Product update = {.a = {corner + k, n - k, k, 1, stride},
                    .b = self->backward + offset + skipped,
                    .c = corner + (gsize)k * stride + skipped,
                    .width = panel.width - skipped,
                    .b_stride = panel.width,
                    .c_stride = stride};
  if (is_symmetric) {
    dense_add_upper_product(&update, k - skipped);
    return TRUE;
  }
  for (int a = skipped; a < panel.width; a++)
    for (int j = 0; j < k; j++)
      bench->columns[j * panel.width + a] = a < n ? corner[(gsize)a * stride + j] : 0;
  write_factors(panel, (Strided){minus_inverse[0], k, k, 1, PANEL}, bench->columns, panel.width,
                self->forward + offset);
  update.a = (Strided){bench->columns + k, n - k, k, 1, panel.width};
  dense_add_product(&update);
  return TRUE;
}

/* Adds the Schur complement of the last waiting front to the present one. Both list their unknowns in the order of
 * elimination, so an upper triangle goes into an upper triangle. */
static void add_child(Bench *bench) {
  g_assert(bench->n_waiting > 0);
  const Front *child = bench->waiting[--bench->n_waiting];
  gsize n = front_border_size(child), *restrict targets = bench->targets;
  const double *restrict entries = bench->top -= n * n;
  for (gsize a = 0; a < n; a++)
    targets[a] = bench->place[child->unknowns[child->n_pivots + a]];
  for (gsize a = 0; a < n; a++, entries += n) {
    double *restrict row = bench->front.entries + targets[a] * bench->front.stride;
    for (gsize b = bench->front.symmetry == HS_SYMMETRIC ? a : 0; b < n; b++)
      row[targets[b]] += entries[b];
  }
}

static void assemble(Bench *bench, const Front *front) {
  bench->front.stride = PADDED((gsize)front->size);
  memset(bench->front.entries, 0, front->size * bench->front.stride * sizeof(double));
  for (int a = 0; a < front->size; a++)
    bench->place[front->unknowns[a]] = a;
  for (const Block *block = front->blocks; block < front->blocks + front->n_blocks; block++)
    matrix_add_block_to(block->term, block->index, &bench->front);
  for (int child = 0; child < front->n_children; child++)
    add_child(bench);
}

static void set_aside(Bench *bench, const Front *front, const double *complement) {
  gsize n = front_border_size(front);
  for (gsize a = 0; a < n; a++) {
    gsize first = bench->front.symmetry == HS_SYMMETRIC ? a : 0;
    memcpy(bench->top + a * n + first, complement + a * bench->front.stride + first, (n - first) * sizeof(double));
  }
  bench->top += n * n;
  bench->waiting[bench->n_waiting++] = front;
}

gboolean condensation_update(Condensation *self, RootFunc take_root, gpointer data) {
  const FrontTree *tree = self->tree;
  gsize width = PADDED((gsize)tree->largest_size + 1), offset = 0;
  g_autofree double *room = g_new(double, (width + PANEL) * width + self->stack_length);
  g_autofree int *place = g_new(int, tree->n_unknowns);
  g_autofree gsize *targets = g_new(gsize, width);
  g_autofree const Front **waiting = g_new(const Front *, tree->n_fronts + 1);
  Bench bench = {.front = {.symmetry = tree->symmetry, .place = place, .entries = room},
                 .place = place,
                 .targets = targets,
                 .columns = room + width * width,
                 .waiting = waiting,
                 .top = room + (width + PANEL) * width};
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++) {
    assemble(&bench, front);
    for (int first = 0; first < front->n_pivots; first += PANEL) {
      if (!eliminate_panel(self, &bench, front->size, panel_at(front, first), offset))
        return FALSE;
      offset += panel_length(panel_at(front, first));
    }
    const double *complement = bench.front.entries + front->n_pivots * (bench.front.stride + 1);
    if (!front->is_root)
      set_aside(&bench, front, complement);
    else if (front_border_size(front) > 0)
      take_root(data, front, complement, bench.front.stride);
  }
  return TRUE;
}

/* ---- Solves. Each gathers the unknowns of a front into a padded local vector. ---- */

KERNEL_PART void gather(const Front *front, const double *vector, double *restrict local) {
  const int *unknown = front->unknowns;
  int a = 0;
  for (; a + N_LANES <= front->size; a += N_LANES)
    *(Lanes *)(local + a) =
        (Lanes){vector[unknown[a]], vector[unknown[a + 1]], vector[unknown[a + 2]], vector[unknown[a + 3]]};
  int rest = front->size - a;
  *(Lanes *)(local + a) = (Lanes){rest > 0 ? vector[unknown[a]] : 0, rest > 1 ? vector[unknown[a + 1]] : 0,
                                  rest > 2 ? vector[unknown[a + 2]] : 0, 0};
}

/* Moves a panel's part of the local vector to `pivots`, and leaves zeros. */
KERNEL_PART void take_pivots(Panel panel, double *restrict local, double *restrict pivots) {
  static const double ZEROS_THEN_ONES[2 * PANEL] = {[PANEL... 2 * PANEL - 1] = 1};
  for (int a = 0; a < panel.n_pivots; a += N_LANES) {
    Lanes values = *(Lanes *)(local + a);
    *(Lanes *)(pivots + a) = values;
    *(Lanes *)(local + a) = values * *(const Lanes *)(ZEROS_THEN_ONES + PANEL - panel.n_pivots + a);
  }
}

/* Adds the pivots times the factors to `n_vectors` vectors of `local`. */
KERNEL_PART void combine_rows(Panel panel, const double *pivots, const double *factors, int n_vectors, double *local) {
  Lanes sums[4];
  for (int v = 0; v < n_vectors; v++)
    sums[v] = ((Lanes *)local)[v];
  for (int i = 0; i < panel.n_pivots; i++, factors += panel.width)
    for (int v = 0; v < n_vectors; v++)
      sums[v] += pivots[i] * ((const Lanes *)factors)[v];
  for (int v = 0; v < n_vectors; v++)
    ((Lanes *)local)[v] = sums[v];
}

WIDE_KERNEL static void solve_forward(const Condensation *self, double *vector, double *restrict local) {
  const double *factors = self->forward;
  for (const Front *front = self->tree->fronts; front < self->tree->fronts + self->tree->n_fronts && front->n_pivots;
       front++) {
    gather(front, vector, local);
    for (int first = 0; first < front->n_pivots; first += PANEL) {
      Panel panel = panel_at(front, first);
      double pivots[PANEL];
      take_pivots(panel, local + first, pivots);
      int a = 0;
      for (; a + 4 * N_LANES <= panel.width; a += 4 * N_LANES)
        combine_rows(panel, pivots, factors + a, 4, local + first + a);
      for (int n_vectors = 1; n_vectors < 4; n_vectors++)
        if (a + n_vectors * N_LANES == panel.width)
          combine_rows(panel, pivots, factors + a, n_vectors, local + first + a);
      factors += panel_length(panel);
    }
    for (int a = 0; a < front->size; a++)
      vector[front->unknowns[a]] = local[a];
  }
}

WIDE_KERNEL static void solve_backward(const Condensation *self, double *vector, double *restrict local) {
  const double *factors = self->backward + self->length;
  for (int f = self->tree->n_fronts - 1; f >= 0; f--) {
    const Front *front = &self->tree->fronts[f];
    if (front->n_pivots == 0)
      continue;
    gather(front, vector, local);
    for (int first = (front->n_pivots - 1) / PANEL * PANEL; first >= 0; first -= PANEL) {
      Panel panel = panel_at(front, first);
      double pivots[PANEL];
      take_pivots(panel, local + first, pivots);
      factors -= panel_length(panel);
      add_row_products(panel.n_pivots, factors, panel.width, vector_start(panel.n_pivots), local + first, pivots);
      for (int i = 0; i < panel.n_pivots; i++)
        vector[front->unknowns[first + i]] = local[first + i] = pivots[i];
    }
  }
}

void condensation_forward(const Condensation *self, double *vector) {
  solve_forward(self, vector, g_newa(double, (gsize)self->tree->largest_size + N_LANES));
}

void condensation_backward(const Condensation *self, double *vector) {
  solve_backward(self, vector, g_newa(double, (gsize)self->tree->largest_size + N_LANES));
}
