/* One try at a step of a given length: its substeps, its error and its result. */
#pragma once

#include "stepping/estimate.h"

typedef struct {
  /* What is asked */
  const Method *method;
  double dt;
  int order; /* where the order is chosen step by step, the one that is expected to be needed */

  /* What was found */
  int n_results;                       /* the number of subdivisions that were computed */
  gboolean nonsmooth;                  /* the forcing may switch within the step, so it was held to order 2 */
  gboolean complete;                   /* no substep failed */
  StepError errors[HIGHEST_ORDER + 1]; /* by order, from 2 up to n_results; zero with fixed steps */
  double *rates;                       /* of change, as in ErrorScales; the caller gives the array */
  SchemeReport report;
  Clearance clearance; /* of the new rim */
} Attempt;

/* The number of substeps in a step of this order. */
static inline int substeps_at(int order) { return order * (order + 1) / 2; }

/* The state after the step. An HS_ERROR_STEP means that a shorter step may succeed. */
HsState *attempt_step(Attempt *attempt, Stepper *stepper, const HsState *state, const ErrorScales *scales,
                      GError **error);
