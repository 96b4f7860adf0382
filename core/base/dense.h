/* Products of small dense matrices. At these sizes a BLAS spends more time in packing its operands than in multiplying.
 */
#pragma once

#include "base/kernel.h"

#include <heleshaw/vec2.h>

/* A matrix whose entry (i, k) is entries[i * row_stride + k * column_stride]. Swapping the strides transposes it. */
typedef struct {
  const double *entries;
  int n_rows, n_columns, row_stride, column_stride;
} Strided;

static inline Strided row_vector(int n, const double *x) {
  return (Strided){.entries = x, .n_rows = 1, .n_columns = n, .column_stride = 1};
}

/* The matrix whose two rows are the x and the y components of n vectors. */
static inline Strided components_of(int n, const HsVec2 *vectors) {
  return (Strided){.entries = &vectors->x, .n_rows = 2, .n_columns = n, .row_stride = 1, .column_stride = 2};
}

/* A sum of multiples of up to three square matrices, which lie one after another. Their rows are padded with zeros. */
typedef struct {
  int n_terms;
  double factors[3];
  const double *matrices;
} MatrixCombination;

/* The product a b, and where it goes. The matrices b and c are stored by rows, of which `width` entries take part. That
 * is a padded length. */
typedef struct {
  Strided a;
  const double *b;
  double *c;
  int width, b_stride, c_stride;
} Product;

/* c += a b, and c = a b. */
void dense_add_product(const Product *product);
void dense_set_product(const Product *product);

/* c = a b on and above the diagonal. Some entries just below the diagonal change too. */
void dense_set_upper_product(const Product *product);

/* The same for matrices b and c whose rows are `width` apart. */
static inline Product packed_product(Strided a, const double *b, int width, double *c) {
  return (Product){.a = a, .b = b, .c = c, .width = width, .b_stride = width, .c_stride = width};
}

static inline void dense_add(Strided a, const double *b, int width, double *c) {
  const Product product = packed_product(a, b, width, c);
  dense_add_product(&product);
}

static inline void dense_set(Strided a, const double *b, int width, double *c) {
  const Product product = packed_product(a, b, width, c);
  dense_set_product(&product);
}
