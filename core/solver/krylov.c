/* Generalised conjugate residuals, without restarts. */
#include "solver/krylov.h"

#include "solver/vector.h"

#include <string.h>

enum { MOST_ITERATIONS = 150 };

/* Modified Gram-Schmidt. A second pass removes the rounding errors of the first. */
void krylov_orthogonalize(int n, const GPtrArray *basis, double *x) {
  for (guint k = 0; k < 2 * basis->len; k++)
    vector_add(n, x, -vector_dot(n, x, basis->pdata[k % basis->len]), basis->pdata[k % basis->len]);
}

/* An image is the matrix times a search direction. Each new direction starts from the last image and not from the
 * residual. That spans the same Krylov space, and cannot break down when the residual stagnates. */
gboolean krylov_solve(Operator matrix, const double *load, double tolerance, double *x, double *relative_residual,
                      GError **error) {
  int n = matrix.n;
  g_autoptr(GPtrArray) krylov_basis = g_ptr_array_new_with_free_func(g_free),
                       directions = g_ptr_array_new_with_free_func(g_free),
                       images = g_ptr_array_new_with_free_func(g_free);
  g_autofree double *residual = g_memdup2(load, n * sizeof(double));
  double initial = vector_norm(n, load);
  memset(x, 0, n * sizeof(double));
  for (*relative_residual = initial > 0; *relative_residual > tolerance && images->len < MOST_ITERATIONS;) {
    double *candidate = g_memdup2(images->len ? images->pdata[images->len - 1] : load, n * sizeof(double));
    krylov_orthogonalize(n, krylov_basis, candidate);
    g_ptr_array_add(krylov_basis, candidate);
    if (!vector_normalize(n, candidate))
      break;
    g_autofree double *direction = g_memdup2(candidate, n * sizeof(double)), *image = g_new(double, n);
    if (!matrix.apply(matrix.data, direction, image, error))
      return FALSE;
    for (guint k = 0; k < images->len; k++) {
      double overlap = vector_dot(n, image, images->pdata[k]);
      vector_add(n, image, -overlap, images->pdata[k]);
      vector_add(n, direction, -overlap, directions->pdata[k]);
    }
    double size = vector_norm(n, image);
    if (!vector_normalize(n, image))
      break;
    vector_scale(n, direction, 1 / size);
    double length = vector_dot(n, residual, image);
    vector_add(n, x, length, direction);
    vector_add(n, residual, -length, image);
    *relative_residual = vector_norm(n, residual) / initial;
    g_ptr_array_add(directions, g_steal_pointer(&direction));
    g_ptr_array_add(images, g_steal_pointer(&image));
  }
  return TRUE;
}
