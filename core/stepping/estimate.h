/* The error of a step, estimated from the results in its tableau. */
#pragma once

#include "state/ledger.h"
#include "stepping/extrapolation.h"

typedef struct {
  double excess; /* the error over what the tolerance allows */
  HsVec2 place;  /* where it is largest */
  int field;     /* the field that has it, or -1 for the rim */
} StepError;

/* Compares the extrapolation of all the results, of which there are at least two, with that of all but the first.
 * `rates` gets how fast the rim and each field changed, laid out as in the ledger. */
StepError estimate_error(const Tableau *tableau, const Ledger *ledger, double *rates);
