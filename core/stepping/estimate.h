/* The error of a step, estimated from the results in its tableau. */
#pragma once

#include "stepping/extrapolation.h"
#include "stepping/scales.h"

typedef struct {
  double ratio; /* the error over what the tolerance allows; the step is accepted up to 1 */
  HsVec2 place; /* where the error is largest */
  int field;    /* the field with that error, or -1 for the rim */
} StepError;

/* Compares the extrapolation of all the results, of which there are at least two, with that of all but the first.
 * `rates` gets how fast the rim and each field changed, laid out as in ErrorScales. */
StepError estimate_error(const Tableau *tableau, const Method *method, const ErrorScales *scales, double *rates);
