/* The study's `newton` section, as the driver takes it. */
#pragma once

#include "flow/perimeter.h"

typedef enum { ON_LIMIT_RETRY, ON_LIMIT_ACCEPT } OnLimit;

struct HsNewtonSettings {
  Hessian hessian;
  double tolerance;
  double absolute_tolerance; /* NAN unless the study asks for the paper's rule */
  int max_iterations;
  OnLimit on_limit;
};
