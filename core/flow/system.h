/* The public functions of this module are in heleshaw/scheme.h. */
#pragma once

#include <heleshaw/step.h>

/* The pressures among the unknowns of the workspace's system, or NULL if the scheme has no such system. */
const double *system_last_pressures(const HsStep *step);
