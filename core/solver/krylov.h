/* Krylov methods, which know a matrix only by its products with vectors. */
#pragma once

#include <glib.h>

typedef struct {
  int n;
  gboolean (*apply)(gpointer data, const double *x, double *y, GError **error);
  gpointer data;
} Operator;

/* Solves from x = 0, until the residual has fallen by the factor `tolerance` or the iterations run out. Sets
 * `relative_residual` to the ratio of the last residual's norm to the first's. */
gboolean krylov_solve(Operator matrix, const double *load, double tolerance, double *x, double *relative_residual,
                      GError **error);

/* Subtracts from x its components along some orthonormal vectors. */
void krylov_orthogonalize(int n, const GPtrArray *basis, double *x);
