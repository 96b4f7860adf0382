/* Nodal values that stand for a formula within integrals. The values of the formula at the nodes do not, since they
 * miss a narrow feature and misplace a jump. The public hs_formula_fit() is in this module too. */
#pragma once

#include "quadrature/loads.h"

/* Each of these works as hs_formula_at_nodes() does, and gives the same values where the mesh resolves the formula.
 * `log` may be NULL. */
typedef struct {
  HsFormula *formula;
  const HsState *state;
  double dt;
  int n_nodes;
  HsLog *log;
} NodalRequest;

/* The L2 projection, whose integral against any smooth function is that of the formula. It overshoots beside a jump. */
gboolean formula_project(NodalRequest request, double *values, GError **error);

/* Values that stay within the formula's range, and have its integral over each drop or loop. */
gboolean formula_fit(NodalRequest request, double *values, GError **error);

/* The same, but it is the reciprocal that has the right integral, if the formula is clearly positive. */
gboolean formula_fit_reciprocal(NodalRequest request, double *values, GError **error);
