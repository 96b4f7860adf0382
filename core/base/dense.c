#include "base/dense.h"

#include "base/kernel.h"

#include <stddef.h>

typedef double Lanes __attribute__((vector_size(DENSE_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* This many vectors of sums stay in the processor's registers. */
enum { MOST_VECTORS = 7 };

/* Computes `n_vectors` vectors of each row of c. That count is a constant, so that the compiler unrolls its loops. */
__attribute__((always_inline)) static inline void multiply_strip(const Strided *a, const double *b, ptrdiff_t width,
                                                                 int n_vectors, double *c) {
  for (ptrdiff_t i = 0; i < a->n_rows; i++) {
    Lanes sums[MOST_VECTORS], *row = (Lanes *)(c + i * width);
#pragma GCC unroll 7
    for (int v = 0; v < n_vectors; v++)
      sums[v] = row[v];
    for (ptrdiff_t k = 0; k < a->n_columns; k++) {
      double factor = a->entries[i * a->row_stride + k * a->column_stride];
#pragma GCC unroll 7
      for (int v = 0; v < n_vectors; v++)
        sums[v] += factor * ((const Lanes *)(b + k * width))[v];
    }
#pragma GCC unroll 7
    for (int v = 0; v < n_vectors; v++)
      row[v] = sums[v];
  }
}

WIDE_KERNEL static void multiply(const Strided *a, const double *b, int width, double *c) {
  for (int first = 0; first < width; first += MOST_VECTORS * DENSE_LANES)
    switch ((width - first) / DENSE_LANES) {
#define STRIP(n)                                                                                                       \
  multiply_strip(a, b + first, width, n, c + first);                                                                   \
  break
    case 1:
      STRIP(1);
    case 2:
      STRIP(2);
    case 3:
      STRIP(3);
    case 4:
      STRIP(4);
    case 5:
      STRIP(5);
    case 6:
      STRIP(6);
    default:
      STRIP(MOST_VECTORS);
    }
}

void dense_multiply(Strided a, const double *b, int width, double *c) { multiply(&a, b, width, c); }
