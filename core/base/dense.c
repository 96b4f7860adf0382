/* A product is computed in tiles, each of which is small enough for its sums to stay in the processor's registers. */
#include "base/dense.h"

/* A tile has up to this many rows, of up to this many vectors each. A tile of one row may be longer, and so may any
 * tile where two vectors fit into one register. */
enum { TILE_ROWS = 4, TILE_VECTORS = 3, MOST_VECTORS = 7 };

typedef struct {
  bool adds;  /* to c, instead of setting it */
  bool pairs; /* the vectors are taken two at a time, as DoubleLanes */
} Mode;

/* The tile of c that starts at (row, column). Its first vectors go in pairs, if the mode says so. */
KERNEL_PART void multiply_tile(const Product *p, Mode mode, ptrdiff_t row, int n_rows, int column, int n_vectors) {
  const double *a = p->a.entries + row * p->a.row_stride, *b = p->b + column;
  double *c = p->c + row * p->c_stride + column;
  const ptrdiff_t row_stride = p->a.row_stride, c_stride = p->c_stride;
  const int n_pairs = mode.pairs ? n_vectors / 2 : 0;
  DoubleLanes pair_sums[TILE_ROWS][MOST_VECTORS / 2];
  Lanes sums[TILE_ROWS][MOST_VECTORS];
#pragma GCC unroll 4
  for (int i = 0; i < n_rows; i++) {
#pragma GCC unroll 3
    for (int v = 0; v < n_pairs; v++)
      pair_sums[i][v] = mode.adds ? ((DoubleLanes *)(c + i * c_stride))[v] : (DoubleLanes){0};
#pragma GCC unroll 7
    for (int v = 2 * n_pairs; v < n_vectors; v++)
      sums[i][v] = mode.adds ? ((Lanes *)(c + i * c_stride))[v] : (Lanes){0};
  }
  for (int k = 0; k < p->a.n_columns; k++, a += p->a.column_stride, b += p->b_stride) {
#pragma GCC unroll 4
    for (int i = 0; i < n_rows; i++) {
#pragma GCC unroll 3
      for (int v = 0; v < n_pairs; v++)
        pair_sums[i][v] += a[i * row_stride] * ((const DoubleLanes *)b)[v];
#pragma GCC unroll 7
      for (int v = 2 * n_pairs; v < n_vectors; v++)
        sums[i][v] += a[i * row_stride] * ((const Lanes *)b)[v];
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < n_rows; i++) {
#pragma GCC unroll 3
    for (int v = 0; v < n_pairs; v++)
      ((DoubleLanes *)(c + i * c_stride))[v] = pair_sums[i][v];
#pragma GCC unroll 7
    for (int v = 2 * n_pairs; v < n_vectors; v++)
      ((Lanes *)(c + i * c_stride))[v] = sums[i][v];
  }
}

/* Some rows of c, from a column on, in tiles of up to `most` vectors. Only the last tile has a vector without a pair.
 */
KERNEL_PART void multiply_rows(const Product *p, Mode mode, int row, int n_rows, int column, int most) {
  most = mode.pairs ? MOST_VECTORS : most;
  const int usual = mode.pairs ? most - 1 : most;
  for (; column + most * N_LANES < p->width; column += usual * N_LANES)
    multiply_tile(p, mode, row, n_rows, column, usual);
#pragma GCC unroll 7
  for (int n_vectors = 1; n_vectors <= most; n_vectors++)
    if (column + n_vectors * N_LANES == p->width)
      multiply_tile(p, mode, row, n_rows, column, n_vectors);
}

/* With `upper`, a row starts at the vector that holds its diagonal entry. */
KERNEL_PART void multiply_in_tiles(const Product *product, Mode mode, bool upper) {
  const Product copy = *product, *p = &copy;
  for (int row = 0; row < p->a.n_rows; row += TILE_ROWS) {
    int column = upper ? vector_start(row) : 0;
    int n_rows = p->a.n_rows - row;
    if (n_rows >= TILE_ROWS)
      multiply_rows(p, mode, row, TILE_ROWS, column, TILE_VECTORS);
    else if (n_rows == 3)
      multiply_rows(p, mode, row, 3, column, TILE_VECTORS);
    else if (n_rows == 2)
      multiply_rows(p, mode, row, 2, column, TILE_VECTORS + 1);
    else
      multiply_rows(p, mode, row, 1, column, MOST_VECTORS);
  }
}

WIDE_KERNEL static void multiply_by_vectors(const Product *product, bool adds, bool upper) {
  multiply_in_tiles(product, (Mode){.adds = adds}, upper);
}

WIDEST_KERNEL static void multiply_by_pairs(const Product *product, bool adds, bool upper) {
  multiply_in_tiles(product, (Mode){.adds = adds, .pairs = true}, upper);
}

static void multiply(const Product *product, bool adds, bool upper) {
  (has_double_lanes() ? multiply_by_pairs : multiply_by_vectors)(product, adds, upper);
}

void dense_add_product(const Product *product) { multiply(product, true, false); }

void dense_set_product(const Product *product) { multiply(product, false, false); }

void dense_set_upper_product(const Product *product) { multiply(product, false, true); }
