/* Methods that know a matrix only by its products with vectors. */
#pragma once

#include <glib.h>

typedef struct {
  int n;
  gboolean (*apply)(gpointer data, const double *x, double *y, GError **error);
  gpointer data;
} Operator;

/* Solves from x = 0, until the residual has fallen by `tolerance` or the iterations run out. Sets how far it fell. */
gboolean krylov_solve(Operator matrix, const double *load, double tolerance, double *x, double *fall, GError **error);

/* Takes from x its parts along some orthonormal vectors. */
void krylov_orthogonalize(int n, const GPtrArray *basis, double *x);
