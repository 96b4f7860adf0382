/* The integrals of a formula against the basis functions, however narrow its features and wherever it jumps. */
#pragma once

#include "quadrature/integrand.h"

/* Where the derivatives of the loads with respect to one field go. They form a block for each element, with
 * support_element_size() rows and columns. */
typedef struct {
  int field;
  double *blocks;
} LoadSlopes;

typedef struct {
  HsFormula *formula; /* an expression */
  Support support;
  double factor;
  double dt; /* a formula in t is averaged over the two ends of a step of this length */
  int n_slopes;
  const LoadSlopes *slopes;
  const double *interpolant; /* nodal values, whose interpolant is subtracted from the formula; may be NULL */
  /* If this is not NULL, only the elements that do not resolve the formula count. The range of each of their nodes is
   * widened to include the formula's values there. */
  Interval *ranges;
  double least_for_reciprocal; /* if this is positive, 1 / max(formula, this) takes the formula's place */
  HsLog *log;                  /* for the warning about a formula with too much detail; may be NULL */
} LoadRequest;

/* Adds factor (f, phi_i) to the load of each node i, for the formula f. */
gboolean formula_add_loads(const LoadRequest *request, const HsState *state, double *loads, GError **error);
