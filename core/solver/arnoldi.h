/* The largest eigenvalues of a matrix that is known only by its products with vectors. */
#pragma once

#include "solver/krylov.h"

/* ARPACK's Arnoldi method, for the `count` eigenvalues of largest modulus. Appends the eigenvalues to `values`, as
 * HsVec2, and an orthonormal basis of their invariant subspace to `basis`. One more eigenvalue is returned if that
 * completes a conjugate pair. */
gboolean krylov_eigenvalues(Operator matrix, const double *start, int count, double tolerance, GArray *values,
                            GPtrArray *basis, GError **error);
