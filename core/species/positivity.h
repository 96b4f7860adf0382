/* Keeping a field positive, where its equation does. */
#pragma once

#include <heleshaw/state.h>

/* Polynomials undershoot beside a steep front, and so does extrapolation in time. This sets the negative values of a
 * field to zero and restores its masses, if the field was nowhere negative at the `start` of the step, and none of its
 * sources or boundary values can have made it so. */
void species_keep_positive(const HsState *start, HsState *next);
