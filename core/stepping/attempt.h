/* An attempt is one try at a step of a given length. It computes the extrapolation tableau, estimates the error, and
 * checks the new rim. */
#pragma once

#include "stepping/estimate.h"

typedef struct {
  /* Input */
  const Method *method;
  Team *team;
  double dt;
  int order;        /* if the order is chosen step by step, this is the planned one */
  int shadow_order; /* the results that the shadow is to get, if the tableau gets as many */
  Tableau shadow;   /* see TableauRequest; the caller gives it its start, and clears it */

  /* Output */
  int n_results;                       /* in the tableau, which is the order that was reached */
  gboolean nonsmooth;                  /* the forcing may switch within the step, so the order was limited to 2 */
  gboolean complete;                   /* no substep failed */
  StepError errors[HIGHEST_ORDER + 1]; /* by order, from 2 up to n_results; zero with fixed steps */
  double *rates;                       /* rates of change, as in ErrorScales; the caller provides the array */
  Tableau tableau;                     /* the caller clears it */
  SchemeReport report;
  Clearance clearance; /* of the new rim */
} Attempt;

/* Returns the state after the step. An HS_ERROR_STEP means that a shorter step may succeed. */
HsState *attempt_step(Attempt *attempt, Stepper *stepper, const HsState *state, const ErrorScales *scales,
                      GError **error);
