/* What condensation leaves of a system: the sum of its roots' Schur complements, on the unknowns that it has not
 * eliminated. That sum is assembled as a sparse matrix, and goes to the first of the study's solvers that wants it. */
#pragma once

#include "solver/condensation.h"
#include "solver/workspace.h"

typedef struct Sparse Sparse;

/* Returns NULL if every unknown is eliminated. `scaling` has the factors, by unknown, that give the whole system a unit
 * diagonal. It and the tree must outlive the result. */
Sparse *sparse_new(const FrontTree *tree, const double *scaling, const Solvers *solvers);
void sparse_free(Sparse *sparse);

/* Sets the matrix to zero. Each root must then be added, in order, by sparse_add_root(), which is a RootFunc. */
void sparse_clear(Sparse *sparse);
void sparse_add_root(gpointer sparse, const Front *root, const double *entries, gsize stride);

/* With `afresh`, the result does not depend on earlier values. */
gboolean sparse_factorize(Sparse *sparse, gboolean afresh, GError **error);

/* Solves in place, within a vector of the whole system. */
gboolean sparse_solve(Sparse *sparse, double *vector, GError **error);

/* The solver's count of the solves that take as long as a factorisation. */
int sparse_cost(const Sparse *sparse);
