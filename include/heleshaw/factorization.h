/* Solvers: direct factorisations of sparse matrices.
 *
 * The core scales each matrix to a unit diagonal, and uses the factors to precondition an iteration. They may
 * therefore be a little inaccurate, as they are without pivoting. Symmetric matrices may be indefinite. */
#pragma once

#include <heleshaw/plugin.h>
#include <heleshaw/solver.h>

G_BEGIN_DECLS

/* A sparsity pattern in compressed rows, each with its columns in ascending order. A symmetric matrix has only its
 * upper triangle. The pattern lasts as long as the factors do. Later releases may append members. */
typedef struct {
  HsSymmetry symmetry;
  int n;
  const int *row_start, *columns;
} HsPattern;

typedef struct {
  /* Required. Analyses a pattern, and returns its empty factors, or NULL with an error. Sets `cost` to the number of
   * solves that take as long as one factorisation. The cost must depend on the pattern alone, never on a clock. */
  gpointer (*analyse)(gpointer self, const HsPattern *pattern, int *cost, GError **error);
  /* Required. Factorises the matrix with these values. With `afresh`, the result must not depend on any earlier values,
   * so that a resumed run gets the same bits. A singular matrix is an HS_ERROR_STEP. */
  gboolean (*factorize)(gpointer factors, const double *values, gboolean afresh, GError **error);
  /* Required. Overwrites a right-hand side with the solution. */
  gboolean (*solve)(gpointer factors, double *vector, GError **error);
  /* Required. Frees the factors. */
  void (*free)(gpointer factors);
  /* Optional. Whether this solver accepts the pattern. If not, the study's next solver is asked; the last solver gets
   * every pattern that remains. */
  gboolean (*wants)(gpointer self, const HsPattern *pattern);
} HsSolverOps;

G_END_DECLS
