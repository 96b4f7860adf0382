/* Step doubling: one step against two of half the length gives its error, and extrapolation gives second order. */
#pragma once

#include "state/ledger.h"
#include "state/state.h"

typedef struct {
  const HsState *start, *whole; /* before and after one step */
  const HsState *half, *halves; /* after one half step, and after both */
} Doubled;

/* The error of the whole step over what the tolerance allows. */
double doubling_error(Doubled step, const Ledger *ledger);

/* Turns `halves` into 2 halves - whole. */
gboolean doubling_extrapolate(HsState *halves, const HsState *whole, GError **error);
