/* ARPACK brings the BLAS and the Fortran run time with it, so it is loaded only when it is first needed. */
#include "solver/arnoldi.h"

#include <arpack.h>
#include <gmodule.h>
#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

/* ARPACK keeps the state of its iteration for the whole process. */
G_LOCK_DEFINE_STATIC(arpack);

static __typeof__(dnaupd_c) *arpack_iterate;
static __typeof__(dneupd_c) *arpack_extract;

enum { MOST_RESTARTS = 40 };
/* The Krylov space has two vectors for each wanted eigenvalue, and this many more. */
enum { SPARE_VECTORS = 14 };
/* Indices into ARPACK's array of parameters, and the lengths of its arrays of parameters and of pointers. */
enum { EXACT_SHIFTS = 0, RESTARTS = 2, CONVERGED = 4, MODE = 6, N_PARAMETERS = 11, N_POINTERS = 14 };

static gboolean load(GError **error) {
  if (arpack_extract)
    return TRUE;
  GModule *module = g_module_open("libarpack.so.2", G_MODULE_BIND_LOCAL | G_MODULE_BIND_LAZY);
  if (!module || !g_module_symbol(module, "dnaupd_c", (gpointer *)&arpack_iterate) ||
      !g_module_symbol(module, "dneupd_c", (gpointer *)&arpack_extract))
    return hs_fail(error, HS_ERROR_FAILED, "cannot load ARPACK: %s", g_module_error());
  /* Threads would change the order of sums, and so the last bits. */
  void (*set_threads)(int) = NULL;
  if (g_module_symbol(module, "openblas_set_num_threads", (gpointer *)&set_threads))
    set_threads(1);
  return TRUE;
}

static gboolean find_eigenvalues(Operator matrix, const double *start, int count, double tolerance, GArray *values,
                                 GPtrArray *basis, GError **error) {
  a_int n = matrix.n, n_vectors = MIN(2 * count + SPARE_VECTORS, n), work_size = 3 * n_vectors * (n_vectors + 2),
        request = 0, status = 1;
  a_int parameters[N_PARAMETERS] = {[EXACT_SHIFTS] = 1, [RESTARTS] = MOST_RESTARTS, [MODE] = 1},
        pointers[N_POINTERS] = {0};
  g_autofree double *residual = g_memdup2(start, n * sizeof(double)), *vectors = g_new0(double, (gsize)n *n_vectors);
  g_autofree double *products = g_new0(double, 3 * (gsize)n), *work = g_new0(double, work_size);
  do {
    if (request && !matrix.apply(matrix.data, products + pointers[0] - 1, products + pointers[1] - 1, error))
      return FALSE;
    arpack_iterate(&request, "I", n, "LM", count, tolerance, residual, n_vectors, vectors, n, parameters, pointers,
                   products, work, work_size, &status);
  } while (abs(request) == 1);
  g_autofree double *real = g_new0(double, n_vectors), *imaginary = g_new0(double, n_vectors),
                    *more_work = g_new0(double, 3 * (gsize)n_vectors);
  g_autofree double *eigenvectors = g_new0(double, (gsize)n *(count + 2));
  g_autofree a_int *selected = g_new0(a_int, n_vectors);
  if (status == 0)
    arpack_extract(TRUE, "A", selected, real, imaginary, eigenvectors, n, 0, 0, more_work, "I", n, "LM", count,
                   tolerance, residual, n_vectors, vectors, n, parameters, pointers, products, work, work_size,
                   &status);
  if (status != 0 || parameters[CONVERGED] < count)
    return hs_fail(error, HS_ERROR_STEP, "Arnoldi's method does not converge (ARPACK's status is %d)", (int)status);
  for (a_int k = 0; k < parameters[CONVERGED]; k++) {
    g_array_append_vals(values, &(HsVec2){real[k], imaginary[k]}, 1);
    g_ptr_array_add(basis, g_memdup2(vectors + (gsize)k * n, n * sizeof(double)));
  }
  return TRUE;
}

gboolean krylov_eigenvalues(Operator matrix, const double *start, int count, double tolerance, GArray *values,
                            GPtrArray *basis, GError **error) {
  G_LOCK(arpack);
  gboolean found = load(error) && find_eigenvalues(matrix, start, count, tolerance, values, basis, error);
  G_UNLOCK(arpack);
  return found;
}
