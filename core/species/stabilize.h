/* The explicit half of the stabilisation of transport. */
#pragma once

#include "element/support.h"

/* The matrix has the added diffusion (viscosity grad c, grad q), with the viscosity given at point k of element e at
 * [e * element size + k]. This adds its smooth part to the load, so that only the wiggles of c are damped. */
void stabilize(const HsMesh *mesh, Support support, const double *viscosity, const double *c, double *load);
