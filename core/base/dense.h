/* Products of the small dense matrices of one element. */
#pragma once

/* Rows are padded to a multiple of this many entries, so that vector instructions need no remainder loop. */
enum { DENSE_LANES = 4 };

#define DENSE_PADDED(n) (((n) + DENSE_LANES - 1) / DENSE_LANES * DENSE_LANES)

/* A matrix whose entry (i, k) is entries[i * row_stride + k * column_stride]. Swapping the strides transposes it. */
typedef struct {
  const double *entries;
  int n_rows, n_columns, row_stride, column_stride;
} Strided;

/* c += a b. The matrices b and c are stored by rows of `width` entries, which is a padded length. The sums are taken in
 * the same order on every processor. */
void dense_multiply(Strided a, const double *b, int width, double *c);

/* y += x b, for a row vector x of length n. */
static inline void dense_multiply_row(int n, const double *x, const double *b, int width, double *y) {
  dense_multiply((Strided){.entries = x, .n_rows = 1, .n_columns = n, .column_stride = 1}, b, width, y);
}
