/* The step up to which the mixed element is stable, if its constraint is linear. */
#pragma once

#include <heleshaw/step.h>

/* `alpha` is the weight of the curl. */
double ripple_limit(const HsStep *step, double alpha);

/* For each rim edge, the friction along the rim that lets a small loop pass that limit. The caller frees the array. */
double *ripple_frictions(const HsStep *step, double alpha);
