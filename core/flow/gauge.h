/* The gauge of a drop is the part of its rim pressure that is linear in position. Subtracting a linear function from
 * both the rim pressure and the pressure leaves the flow unchanged, if its gradient is subtracted from the body force.
 *
 * Schemes get the forcing without the gauge. A large offset then costs no digits, and a travelling drop has no large
 * pressure gradient to shorten the steps of a scheme with a nonlinear constraint. */
#pragma once

#include <heleshaw/step.h>

/* The function mean + gradient.(x - centre). */
typedef struct {
  HsVec2 centre, gradient;
  double mean;
} Gauge;

/* Fits each drop's rim pressure by least squares, and takes the fit out of the forcing. The caller frees the array. If
 * the chamber has walls, or a term is implicit in the pressure, the forcing is left alone and the result is NULL. */
Gauge *gauge_remove(const HsMesh *mesh, HsForcing *forcing);

/* Adds the gauges back to the forcing, and to the pressure that was computed without them. */
void gauge_restore(const HsMesh *mesh, const Gauge *gauges, HsForcing *forcing, double *pressure);
