/* The settings of Newton's method, from the study's `newton` section. */
#pragma once

#include "flow/perimeter.h"

/* What follows when the iteration limit is reached: a shorter step, or acceptance of the unconverged one. */
typedef enum { ON_LIMIT_RETRY, ON_LIMIT_ACCEPT } OnLimit;

struct HsNewtonSettings {
  Hessian hessian;
  double tolerance;
  double absolute_tolerance; /* NAN unless the study asks for the paper's rule */
  int max_iterations;
  OnLimit on_limit;
};
