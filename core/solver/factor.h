/* The factorisation of a sum of matrices: by condensation, and for what that leaves, by one of the study's solvers. */
#pragma once

#include "solver/matrix.h"
#include "solver/workspace.h"

typedef struct Factor Factor;

/* The workspace owns the result, and the terms must outlive it. */
Factor *factor_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms);

MatrixSum factor_terms(const Factor *factor);

/* Says that a term has other blocks now. The present factors stay usable until the next update. */
void factor_note_new_blocks(Factor *factor);

/* Factorises the terms' present values, after analysing their blocks if those or the depth are new.
 * With `afresh`, the result does not depend on earlier values. */
gboolean factor_update(Factor *factor, CondensationDepth depth, gboolean afresh, GError **error);

/* Overwrites a right-hand side with the solution. */
gboolean factor_solve(Factor *factor, double *vector, GError **error);

/* |diagonal|^(-1/2) at the last update: the weights that make the equations comparable in any units. */
const double *factor_scaling(const Factor *factor);

/* Roughly how many iterations cost as much as the last update. It depends on the blocks alone, not on their values. */
double factor_cost(const Factor *factor);
