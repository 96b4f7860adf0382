/* Dense vectors. */
#pragma once

#include <glib.h>
#include <math.h>

static inline double vector_dot(int n, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}

/* y += factor * x */
static inline void vector_add(int n, double *y, double factor, const double *x) {
  for (int i = 0; i < n; i++)
    y[i] += factor * x[i];
}

static inline void vector_scale(int n, double *x, double factor) {
  for (int i = 0; i < n; i++)
    x[i] *= factor;
}

static inline double vector_norm(int n, const double *x) { return sqrt(vector_dot(n, x, x)); }

/* Scales x to unit length. Returns FALSE if its norm is zero, subnormal or not finite. */
static inline gboolean vector_normalize(int n, double *x) {
  double norm = vector_norm(n, x);
  vector_scale(n, x, isnormal(norm) ? 1 / norm : 0);
  return isnormal(norm);
}

/* A new vector x + factor * y, for the caller to free. */
static inline double *vector_sum(int n, const double *x, double factor, const double *y) {
  double *sum = g_memdup2(x, n * sizeof(double));
  vector_add(n, sum, factor, y);
  return sum;
}
