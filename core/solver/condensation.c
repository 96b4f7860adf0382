/* A front's pivots are eliminated in panels of a few at a time. For each panel, the factors have a row for each pivot
 * and a column for each unknown of the front from that panel on:
 *
 *   forward    [ A_PP^-T | -(A_BP A_PP^-1)^T ]
 *   backward   [ A_PP^-1 | -A_PP^-1 A_PB ]
 *
 * In a symmetric system the two are the same, and are stored once. */
#include "solver/condensation.h"

#include "solver/panel.h"

#include <string.h>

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
KERNEL_PART int front_stride(const Front *front) { return WHOLE_LINES(front->size); }

/* The room for that matrix, with a spare line on either side. */
KERNEL_PART gsize front_length(const Front *front) {
  return (gsize)front->size * front_stride(front) + 2 * (gsize)LINE_DOUBLES;
}

KERNEL_PART int stack_of(const Front *front) { return front->depth % 2; }

/* Measured: an update costs this many iterations for its assembly. For each entry of the factors, an iteration then
 * takes as long as this many multiplications of the update. A general system's update costs the last factor more. */
static const double ASSEMBLY_COST = 3.3, MULTIPLICATIONS_PER_ENTRY = 20, GENERAL_OVER_SYMMETRIC = 1.6;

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
  self->cost *= tree->symmetry == HS_SYMMETRIC ? 1 : GENERAL_OVER_SYMMETRIC;
  /* Elimination writes whole lines, and so may pass the end of the factors. */
  self->forward = lines_new(self->length + LINE_DOUBLES);
  self->backward = tree->symmetry == HS_SYMMETRIC ? self->forward : lines_new(self->length + LINE_DOUBLES);
  return self;
}

void condensation_free(Condensation *self) {
  if (self->backward != self->forward)
    g_free(self->backward);
  g_free(self->forward);
  g_free(self);
}

double condensation_cost(const Condensation *self) { return self->cost; }

/* ---- Elimination ---- */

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
  Corner corner = {.rows = bench->front.entries + (gsize)panel.first * (bench->front.stride + 1),
                   .stride = bench->front.stride,
                   .size = size - panel.first,
                   .is_symmetric = self->tree->symmetry == HS_SYMMETRIC};
  corner.columns = corner.is_symmetric ? corner.rows : bench->columns;
  for (int a = 0; !corner.is_symmetric && a < WHOLE_LINES(corner.size); a++)
    for (int k = 0; k < panel.n_pivots; k++)
      bench->columns[k * corner.stride + a] = a < corner.size ? corner.rows[a * corner.stride + k] : 0;
  if (!panel_eliminate(panel.n_pivots, corner, TRUE, self->backward + offset))
    return FALSE;
  corner.rows = bench->columns;
  return corner.is_symmetric || panel_eliminate(panel.n_pivots, corner, FALSE, self->forward + offset);
}

KERNEL_PART double *schur_complement(const Front *front, double *room) {
  return room + LINE_DOUBLES + front->n_pivots * (gsize)(front_stride(front) + 1);
}

/* Adds the Schur complement of the last waiting front to the present one. Both list their unknowns in the order of
 * elimination, so an upper triangle goes into an upper triangle. Columns that stay side by side are added as one
 * vector, whose other lanes are masked. */
WIDE_KERNEL static void add_child(Bench *bench) {
  g_assert(bench->n_waiting > 0);
  const Front *child = bench->waiting[--bench->n_waiting];
  const double *complement = schur_complement(child, bench->tops[stack_of(child)] -= front_length(child));
  int n = front_border_size(child), *restrict targets = bench->targets;
  const gsize from_stride = front_stride(child), to_stride = bench->front.stride;
  const int *border = child->unknowns + child->n_pivots, *place = bench->place;
  for (int a = 0; a < n; a++)
    targets[a] = place[border[a]];
  memset(targets + n, 0, N_LANES * sizeof(int));
  for (int first = 0, count = 0; first < n; first += count) {
    count = 1;
    for (int b = 1; b < N_LANES; b++)
      count += targets[first + b] == targets[first] + b;
    const LaneMask mask = (LaneMask){0, 1, 2, 3} < count;
    double *to = bench->front.entries + targets[first];
    const double *from = complement + first;
    for (int a = 0, end = bench->front.symmetry == HS_SYMMETRIC ? first + count : n; a < end; a++, from += from_stride)
      *(Lanes *)(to + targets[a] * to_stride) += (Lanes)(mask & (LaneMask)LANES_AT(from, 0));
  }
}

/* Clears the lines that are in use, which in a symmetric front start at the diagonal's, and the spare ones. */
WIDE_KERNEL static void clear_front(const DenseMatrix *front, gsize size) {
  const gsize stride = front->stride, line_bytes = LINE_BYTES;
  double *entries = front->entries;
  memset(entries - LINE_DOUBLES, 0, line_bytes);
  memset(entries + size * stride, 0, line_bytes);
  for (gsize first = 0; first < stride; first += LINE_DOUBLES)
    for (gsize a = 0, end = front->symmetry == HS_SYMMETRIC ? MIN(first + LINE_DOUBLES, size) : size; a < end; a++)
      memset(entries + a * stride + first, 0, line_bytes);
}

static void assemble(Bench *bench, const Front *front) {
  bench->front.entries = bench->tops[stack_of(front)] + LINE_DOUBLES;
  bench->front.stride = front_stride(front);
  clear_front(&bench->front, front->size);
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
  gsize width = WHOLE_LINES((gsize)tree->largest_size), offset = 0;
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

/* Copies the first n entries of the local vector back. */
KERNEL_PART void scatter(const Front *front, int n, const double *restrict local, double *vector) {
  for (int a = 0; a < n; a += N_LANES)
#pragma GCC unroll 4
    for (int lane = 0; lane < N_LANES; lane++) {
      int last = MIN(a + lane, n - 1);
      vector[front->unknowns[last]] = local[last];
    }
}

/* Vector v of a line that has 1 for each of a panel's pivots, and then 0. */
KERNEL_PART const Lanes *pivot_mask(Panel panel, int v) {
  static const double ONES_THEN_ZEROS[2 * PANEL] = {[0 ... PANEL - 1] = 1};
  return (const Lanes *)(ONES_THEN_ZEROS + PANEL - panel.n_pivots) + v;
}

/* Moves a panel's part of the local vector to `pivots`, and leaves zeros. */
KERNEL_PART void take_pivots(Panel panel, double *restrict local, double *restrict pivots) {
#pragma GCC unroll 2
  for (int v = 0; v < PANEL / N_LANES; v++) {
    ((Lanes *)pivots)[v] = ((Lanes *)local)[v];
    ((Lanes *)local)[v] *= 1 - *pivot_mask(panel, v);
  }
}

enum { MOST_VECTORS = 8 };

/* Adds the pivots times the factors to `n_vectors` vectors of `local`. */
KERNEL_PART void combine_rows(Panel panel, const double *pivots, const double *factors, int n_vectors, double *local) {
  Lanes sums[MOST_VECTORS];
#pragma GCC unroll 8
  for (int v = 0; v < n_vectors; v++)
    sums[v] = ((Lanes *)local)[v];
  for (int i = 0; i < panel.n_pivots; i++, factors += panel.width) {
#pragma GCC unroll 8
    for (int v = 0; v < n_vectors; v++)
      sums[v] += pivots[i] * ((const Lanes *)factors)[v];
  }
#pragma GCC unroll 8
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
      double pivots[PANEL] ON_A_LINE;
      take_pivots(panel, local + first, pivots);
      int a = 0;
      for (; a + MOST_VECTORS * N_LANES <= panel.width; a += MOST_VECTORS * N_LANES) {
        combine_rows(panel, pivots, factors + a, MOST_VECTORS, local + first + a);
      }
#pragma GCC unroll 8
      for (int n_vectors = 1; n_vectors < MOST_VECTORS; n_vectors++)
        if (a + n_vectors * N_LANES == panel.width)
          combine_rows(panel, pivots, factors + a, n_vectors, local + first + a);
      factors += panel_length(panel);
    }
    scatter(front, front->size, local, vector);
  }
}

/* The processor does not foresee a walk that goes backwards by panels and forwards within each. So the factors are
 * asked for this many doubles before they are needed. */
enum { LOOKAHEAD = 512 };

WIDE_KERNEL static void solve_backward(const Condensation *self, double *vector, double *restrict local) {
  const double *factors = self->backward + self->length, *fetched = factors;
  for (int f = self->tree->n_fronts - 1; f >= 0; f--) {
    const Front *front = &self->tree->fronts[f];
    if (front->n_pivots == 0)
      continue;
    gather(front, vector, local);
    for (int first = (front->n_pivots - 1) / PANEL * PANEL; first >= 0; first -= PANEL) {
      Panel panel = panel_at(front, first);
      double pivots[PANEL] ON_A_LINE;
      take_pivots(panel, local + first, pivots);
      factors -= panel_length(panel);
      for (; fetched - factors > -LOOKAHEAD && fetched - self->backward >= LINE_DOUBLES; fetched -= LINE_DOUBLES)
        __builtin_prefetch(fetched - LINE_DOUBLES);
      add_row_products(panel.n_pivots, factors, panel.width, vector_start(panel.n_pivots), local + first, pivots);
#pragma GCC unroll 2
      for (int v = 0; v < PANEL / N_LANES; v++)
        ((Lanes *)(local + first))[v] += ((Lanes *)pivots)[v] * *pivot_mask(panel, v);
    }
    scatter(front, front->n_pivots, local, vector);
  }
}

/* The local vector has a spare line, in which a panel's line may end. */
static double *local_new(const Condensation *self) {
  return lines_new0((gsize)self->tree->largest_size + LINE_DOUBLES);
}

void condensation_forward(const Condensation *self, double *vector) {
  g_autofree double *local = local_new(self);
  solve_forward(self, vector, local);
}

void condensation_backward(const Condensation *self, double *vector) {
  g_autofree double *local = local_new(self);
  solve_backward(self, vector, local);
}
