/* The instability of the mixed element with a linear constraint, in which ripples grow on the rim if the step is
 * long. */
#pragma once

#include <heleshaw/step.h>

/* The longest step for which no ripple grows. `alpha` is the weight of the curl. */
double ripple_limit(const HsStep *step, double alpha);

/* For each rim edge, the tangential friction that keeps a small loop stable in a step above its own limit. The caller
 * frees the array. */
double *ripple_frictions(const HsStep *step, double alpha);
