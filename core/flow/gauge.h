/* A linear function of position can move freely between the rim pressure and the pressure, leaving a uniform force.
 * Schemes get each drop's rim pressure without its linear part. A large offset then costs no digits, and a
 * travelling drop has no large pressure gradient to shorten the steps of a scheme with a nonlinear constraint. */
#pragma once

#include <heleshaw/step.h>

typedef struct {
  HsVec2 centre, gradient;
  double mean;
} Gauge;

/* Fits each drop's rim pressure by least squares, and takes the fit out of the forcing. The caller frees the array.
 * Between walls it does nothing, and returns NULL. */
Gauge *gauge_remove(const HsMesh *mesh, HsForcing *forcing);

/* Gives it back to the forcing, and adds it to the pressure that was found without it. */
void gauge_restore(const HsMesh *mesh, const Gauge *gauges, HsForcing *forcing, double *pressure);
