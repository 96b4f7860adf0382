/* Step doubling: one step against two of half the length gives its error, and extrapolation gives second order. */
#pragma once

#include "loop/state.h"

/* The error of `whole` over what the tolerance allows. `peaks` has each field's largest magnitude so far. */
double doubling_error(const HsState *start, const HsState *whole, const HsState *halves, const double *peaks);

/* Turns `halves` into 2 halves - whole. */
void doubling_extrapolate(HsState *halves, const HsState *whole);
