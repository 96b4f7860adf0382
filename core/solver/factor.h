/* The sparse factorisation of a sum of matrices, by the first of the study's solvers that wants it. */
#pragma once

#include <heleshaw/solver.h>

typedef struct Factor Factor;

/* The workspace owns the result, and the terms must outlive it. */
Factor *factor_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms);

/* Factorises the terms' present values, after analysing their pattern if this is the first time.
 * With `afresh`, the result does not depend on earlier values. */
gboolean factor_update(Factor *factor, gboolean afresh, GError **error);

/* Overwrites a right-hand side with the solution. */
gboolean factor_solve(Factor *factor, double *vector, GError **error);

/* |diagonal|^(-1/2) at the last update: the weights that make the equations comparable in any units. */
const double *factor_scaling(const Factor *factor);

/* Roughly how many solves cost as much as an update. It depends on the pattern alone. */
int factor_cost(const Factor *factor);
