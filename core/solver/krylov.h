/* Methods that know a matrix only by its products with vectors. */
#pragma once

#include <heleshaw/error.h>

typedef struct {
  int n;
  gboolean (*apply)(gpointer data, const double *x, double *y, GError **error);
  gpointer data;
} Operator;

/* Solves from x = 0, until the residual has fallen by `tolerance` or the iterations run out. Sets how far it fell. */
gboolean krylov_solve(Operator matrix, const double *load, double tolerance, double *x, double *fall, GError **error);

/* ARPACK's Arnoldi method, for the `count` eigenvalues of largest modulus. It appends them to `values`, as HsVec2, and
 * an orthonormal basis of their invariant subspace to `basis`. One more comes if that completes a conjugate pair. */
gboolean krylov_eigenvalues(Operator matrix, const double *start, int count, double tolerance, GArray *values,
                            GPtrArray *basis, GError **error);

/* Takes from x its parts along some orthonormal vectors. */
void krylov_orthogonalize(int n, const GPtrArray *basis, double *x);
