#include "solver/panel.h"

#include <math.h>
#include <string.h>

/* A vector that has one lane of x in all of its own, and x with that lane set to zero. Once the lane is a constant,
 * each is one instruction. */
#define SPREAD_LANE(x, lane)                                                                                           \
  (((lane) == 0 ? (x)[0] : (lane) == 1 ? (x)[1] : (lane) == 2 ? (x)[2] : (x)[3]) - (Lanes){0})
#define CLEAR_LANE(x, lane) ((Lanes)((LaneMask)(x) & ((LaneMask){0, 1, 2, 3} != (lane))))

/* One line of each of a panel's rows. */
typedef double Square[PANEL][LINE_DOUBLES] ON_A_LINE;

/* Gauss-Jordan elimination of n pivots within the first line of their rows. It leaves the factors there, which start
 * with the inverse of the pivots' block. Lanes are chosen by masks, since a store to a single one would stall. */
KERNEL_PART gboolean exchange_pivots(int n, const double *rows, gsize stride, Square factors) {
  static const double IDENTITY[2 * PANEL] = {[PANEL] = 1};
  Lanes m[PANEL][2], check = {0};
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
    for (int v = 0; v < 2; v++)
      m[i][v] = ((const Lanes *)(rows + i * stride))[v];
#pragma GCC unroll 8
  for (int p = 0; p < n; p++) {
    const int own = p / N_LANES, lane = p % N_LANES;
    const Lanes unit = LANES_AT(IDENTITY, PANEL - lane), pivot = SPREAD_LANE(m[p][own], lane);
    m[p][own] = CLEAR_LANE(m[p][own], lane) - unit;
    for (int v = 0; v < 2; v++)
      m[p][v] /= -pivot;
    check += pivot * m[p][own];
#pragma GCC unroll 8
    for (int i = 0; i < n; i++) {
      if (i == p)
        continue;
      const Lanes factor = SPREAD_LANE(m[i][own], lane);
      m[i][own] = CLEAR_LANE(m[i][own], lane);
      for (int v = 0; v < 2; v++)
        m[i][v] += factor * m[p][v];
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
    for (int v = 0; v < 2; v++)
      ((Lanes *)factors[i])[v] = m[i][v];
  return isfinite(check[0]);
}

/* Sets a line of the factors, from the same line of the n pivots' rows. */
KERNEL_PART void solve_line(int n, Square inverse, const double *rows, gsize stride, Square factors) {
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
#pragma omp simd
    for (int lane = 0; lane < LINE_DOUBLES; lane++) {
      double sum = 0;
#pragma GCC unroll 8
      for (int k = 0; k < n; k++)
        sum -= inverse[i][k] * rows[k * stride + lane];
      factors[i][lane] = sum;
    }
}

/* Eliminates the pivots from a line of the rows below them. In a symmetric system, it stops at the diagonal. */
KERNEL_PART void update_line(int n, Corner corner, int first, Square factors) {
  int end = corner.is_symmetric ? MIN(first + LINE_DOUBLES, corner.size) : corner.size;
  for (int a = n; a < end; a++) {
    double *row = corner.rows + a * corner.stride + first, column[PANEL];
#pragma GCC unroll 8
    for (int k = 0; k < n; k++)
      column[k] = corner.columns[k * corner.stride + a];
#pragma omp simd
    for (int lane = 0; lane < LINE_DOUBLES; lane++) {
      double sum = row[lane];
#pragma GCC unroll 8
      for (int k = 0; k < n; k++)
        sum += column[k] * factors[k][lane];
      row[lane] = sum;
    }
  }
}

/* The lines go from right to left, so that one which runs past the end of a row of factors is overwritten later. */
KERNEL_PART gboolean eliminate_pivots(int n, Corner corner, gboolean updates, double *factors) {
  const gsize width = PADDED((gsize)corner.size);
  Square inverse, line;
  if (corner.is_symmetric)
#pragma GCC unroll 8
    for (int i = 1; i < n; i++)
#pragma GCC unroll 8
      for (int j = 0; j < i; j++)
        corner.rows[i * corner.stride + j] = corner.rows[j * corner.stride + i];
  if (!exchange_pivots(n, corner.rows, corner.stride, inverse))
    return FALSE;
  for (int first = WHOLE_LINES(corner.size) - LINE_DOUBLES; first > 0; first -= LINE_DOUBLES) {
    solve_line(n, inverse, corner.rows + first, corner.stride, line);
#pragma GCC unroll 8
    for (int i = 0; i < n; i++)
      memcpy(factors + i * width + first, line[i], sizeof line[i]);
    if (updates)
      update_line(n, corner, first, line);
  }
#pragma GCC unroll 8
  for (int i = 0; i < n; i++)
    memcpy(factors + i * width, inverse[i], sizeof inverse[i]);
  if (updates && n < PANEL)
    update_line(n, corner, 0, inverse);
  return TRUE;
}

/* Has a version for each number of pivots, whose loops are unrolled. */
WIDE_KERNEL static gboolean eliminate(int n_pivots, Corner corner, gboolean updates, double *factors) {
  gboolean is_regular = FALSE;
#pragma GCC unroll 8
  for (int n = 1; n <= PANEL; n++)
    if (n == n_pivots)
      is_regular = eliminate_pivots(n, corner, updates, factors);
  return is_regular;
}

gboolean panel_eliminate(int n_pivots, Corner corner, gboolean updates, double *factors) {
  return eliminate(n_pivots, corner, updates, factors);
}
