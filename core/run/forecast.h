/* A forecast, from a study's first flow, of how much fingering will amplify the errors of its run. */
#pragma once

#include <heleshaw/heleshaw.h>

/* The refinement that the forecast calls for, or NAN if the study should keep its own. */
double forecast_refinement(const HsStudy *study);
