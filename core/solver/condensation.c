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

enum { PANEL = 2 * N_LANES };

struct Condensation {
  const FrontTree *tree;
  gsize length;               /* of the factors of either direction */
  double *forward, *backward; /* the panels, one after another */
  gsize stack_lengths[2];     /* the most room that each of the stacks takes: see Bench */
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

/* The distance between the rows of a front's matrix. */
KERNEL_PART int front_stride(const Front *front) { return front->size <= N_LANES ? N_LANES : WHOLE_LINES(front->size); }

/* The room for that matrix, with a spare line on either side. */
KERNEL_PART gsize front_length(const Front *front) {
  return WHOLE_LINES((gsize)front->size * front_stride(front)) + 2 * (gsize)LINE_DOUBLES;
}

KERNEL_PART int stack_of(const Front *front) { return front->depth % 2; }

/* Measured: an update costs this many iterations for its assembly. For each entry of the factors, an iteration then
 * takes as long as this many multiplications of the update. */
static const double ASSEMBLY_COST = 2, MULTIPLICATIONS_PER_ENTRY = 20;

Condensation *condensation_new(const FrontTree *tree) {
  Condensation *self = g_new(Condensation, 1);
  *self = (Condensation){.tree = tree};
  g_autofree const Front **waiting = g_new(const Front *, tree->n_fronts + 1);
  gsize tops[2] = {0, 0};
  double multiplications = 0;
  int n_waiting = 0;
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++) {
    for (int first = 0; first < front->n_pivots; first += PANEL) {
      self->length += panel_length(panel_at(front, first));
      multiplications += (double)panel_length(panel_at(front, first)) * (front->size - first) / 2;
    }
    for (int child = 0; child < front->n_children; child++) {
      g_assert(n_waiting > 0);
      tops[!stack_of(front)] -= front_length(waiting[--n_waiting]);
    }
    gsize top = tops[stack_of(front)] + front_length(front);
    self->stack_lengths[stack_of(front)] = MAX(self->stack_lengths[stack_of(front)], top);
    if (front->depth > 0) {
      tops[stack_of(front)] = top;
      waiting[n_waiting++] = front;
    }
  }
  self->cost = ASSEMBLY_COST + multiplications / (MULTIPLICATIONS_PER_ENTRY * (double)(self->length + 1));
  self->forward = lines_new((tree->symmetry == HS_SYMMETRIC ? 1 : 2) * self->length);
  self->backward = self->forward + (tree->symmetry == HS_SYMMETRIC ? 0 : self->length);
  return self;
}

void condensation_free(Condensation *self) {
  g_free(self->forward);
  g_free(self);
}

double condensation_cost(const Condensation *self) { return self->cost; }

/* ---- Elimination ---- */

/* The first one or two vectors of each of a panel's n rows of factors, by Gauss-Jordan elimination in registers. They
 * hold the inverse of the pivots' block, whose negative is returned too. */
KERNEL_PART gboolean exchange_pivots(int n, const double *rows, gsize stride, gsize width, double *restrict factors,
                                     double minus_inverse[restrict PANEL][PANEL]) {
  const int n_vectors = PADDED(n) / N_LANES;
  Lanes m[PANEL][PANEL / N_LANES];
  double check = 0;
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
    for (int v = 0; v < n_vectors; v++)
      m[i][v] = ((const Lanes *)(rows + i * stride))[v];
#pragma GCC unroll 8
  for (int p = 0; p < n; p++) {
    const int own = p / N_LANES, lane = p % N_LANES;
    double pivot = m[p][own][lane], reciprocal = 1 / pivot;
    check += pivot * reciprocal;
    m[p][own][lane] = -1;
    for (int v = 0; v < n_vectors; v++)
      m[p][v] *= -reciprocal;
#pragma GCC unroll 8
    for (int i = 0; i < n; i++) {
      if (i == p)
        continue;
      double factor = m[i][own][lane];
      m[i][own][lane] = 0;
      for (int v = 0; v < n_vectors; v++)
        m[i][v] += factor * m[p][v];
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
    for (int v = 0; v < n_vectors; v++) {
      ((Lanes *)(factors + i * width))[v] = m[i][v];
      ((Lanes *)minus_inverse[i])[v] = -m[i][v];
    }
  return isfinite(check);
}

/* Writes the factors of a panel for one direction, from the rows that start with its pivots. */
WIDE_KERNEL static gboolean write_factors(Panel panel, const double *rows, int stride, double *factors) {
  double minus_inverse[PANEL][PANEL] ON_A_LINE;
  gboolean is_regular = FALSE;
#pragma GCC unroll 8
  for (int n = 1; n <= PANEL; n++)
    if (n == panel.n_pivots)
      is_regular = exchange_pivots(n, rows, stride, panel.width, factors, minus_inverse);
  int done = PADDED(panel.n_pivots);
  dense_set_product(&(Product){.a = {minus_inverse[0], panel.n_pivots, panel.n_pivots, PANEL, 1},
                               .b = rows + done,
                               .c = factors + done,
                               .width = panel.width - done,
                               .b_stride = stride,
                               .c_stride = panel.width});
  return is_regular;
}

/* What an update works in. A front's matrix stays where it was eliminated until its parent has taken the Schur
 * complement. The matrices lie on two stacks, by the parity of their depth in the tree, so a parent is never on top of
 * its children. */
typedef struct {
  MatrixSum sum;
  DenseMatrix front;
  int *place;      /* by unknown: in the present front */
  int *targets;    /* by unknown of a child's border: its place in the present front */
  double *columns; /* the transpose of a panel's columns, in a general system */
  const Front **waiting;
  int n_waiting;
  double *tops[2]; /* the ends of the stacks */
} Bench;

static gboolean eliminate_panel(const Condensation *self, const Bench *bench, int size, Panel panel, gsize offset) {
  gboolean is_symmetric = self->tree->symmetry == HS_SYMMETRIC;
  int k = panel.n_pivots, n = size - panel.first, stride = bench->front.stride, skipped = k == PANEL ? PANEL : 0;
  double *corner = bench->front.entries + (gsize)panel.first * (stride + 1);
#pragma GCC unroll 8
  for (int i = 1; is_symmetric && i < k; i++)
    for (int j = 0; j < i; j++)
      corner[i * stride + j] = corner[j * stride + i];
  if (!write_factors(panel, corner, stride, self->backward + offset))
    return FALSE;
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
  for (int a = 0; a < panel.width; a++)
    for (int j = 0; j < k; j++)
      bench->columns[j * panel.width + a] = a < n ? corner[(gsize)a * stride + j] : 0;
  update.a = (Strided){bench->columns + k, n - k, k, 1, panel.width};
  dense_add_product(&update);
  return write_factors(panel, bench->columns, panel.width, self->forward + offset);
}

KERNEL_PART double *schur_complement(const Front *front, double *room) {
  return room + LINE_DOUBLES + front->n_pivots * (gsize)(front_stride(front) + 1);
}

/* Adds the Schur complement of the last waiting front to the present one. Both list their unknowns in the order of
 * elimination, so an upper triangle goes into an upper triangle. Columns that stay side by side are added as one
 * vector, whose other lanes are multiplied by zero. */
WIDE_KERNEL static void add_child(Bench *bench) {
  static const double ONES_THEN_ZEROS[2 * N_LANES] = {[0 ... N_LANES - 1] = 1};
  g_assert(bench->n_waiting > 0);
  const Front *child = bench->waiting[--bench->n_waiting];
  const double *complement = schur_complement(child, bench->tops[stack_of(child)] -= front_length(child));
  int n = front_border_size(child), *restrict targets = bench->targets;
  const gsize from_stride = front_stride(child), to_stride = bench->front.stride;
  for (int a = 0; a < n; a++)
    targets[a] = bench->place[child->unknowns[child->n_pivots + a]];
  memset(targets + n, 0, N_LANES * sizeof(int));
  for (int first = 0, count = 0; first < n; first += count) {
    count = 1;
    for (int b = 1; b < N_LANES; b++)
      count += targets[first + b] == targets[first] + b;
    const Lanes mask = LANES_AT(ONES_THEN_ZEROS, N_LANES - count);
    double *to = bench->front.entries + targets[first];
    const double *from = complement + first;
    for (int a = 0, end = bench->front.symmetry == HS_SYMMETRIC ? first + count : n; a < end; a++, from += from_stride)
      *(Lanes *)(to + targets[a] * to_stride) += mask * LANES_AT(from, 0);
  }
}

static void assemble(Bench *bench, const Front *front) {
  double *room = memset(bench->tops[stack_of(front)], 0, front_length(front) * sizeof(double));
  bench->front.entries = room + LINE_DOUBLES;
  bench->front.stride = front_stride(front);
  for (int a = 0; a < front->size; a++)
    bench->place[front->unknowns[a]] = a;
  for (const Block *block = front->blocks; block < front->blocks + front->n_blocks; block++)
    matrix_add_block_to(bench->sum.terms[block->term], block->index, &bench->front);
  for (int a = 0; front->n_blocks && bench->front.symmetry == HS_SYMMETRIC && a < front->size; a++)
    bench->front.entries[a * (gsize)(bench->front.stride + 1)] *= 2;
  for (int child = 0; child < front->n_children; child++)
    add_child(bench);
}

gboolean condensation_update(Condensation *self, MatrixSum sum, RootFunc take_root, gpointer data) {
  const FrontTree *tree = self->tree;
  gsize width = PADDED((gsize)tree->largest_size), offset = 0;
  g_autofree double *room = lines_new(self->stack_lengths[0] + self->stack_lengths[1] + PANEL * width);
  g_autofree int *place = g_new(int, tree->n_unknowns), *targets = g_new(int, width + N_LANES);
  g_autofree const Front **waiting = g_new(const Front *, tree->n_fronts + 1);
  Bench bench = {.sum = sum,
                 .front = {.symmetry = tree->symmetry, .place = place},
                 .place = place,
                 .targets = targets,
                 .columns = room + self->stack_lengths[0] + self->stack_lengths[1],
                 .waiting = waiting,
                 .tops = {room, room + self->stack_lengths[0]}};
  for (const Front *front = tree->fronts; front < tree->fronts + tree->n_fronts; front++) {
    assemble(&bench, front);
    for (int first = 0; first < front->n_pivots; first += PANEL) {
      if (!eliminate_panel(self, &bench, front->size, panel_at(front, first), offset))
        return FALSE;
      offset += panel_length(panel_at(front, first));
    }
    if (front->depth > 0) {
      bench.tops[stack_of(front)] += front_length(front);
      waiting[bench.n_waiting++] = front;
    } else if (front_border_size(front) > 0)
      take_root(data, front, schur_complement(front, bench.tops[0]), bench.front.stride);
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
