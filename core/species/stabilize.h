/* The explicit part of the projection stabilisation of transport. The implicit part is a diffusion that transport.c
 * adds. */
#pragma once

#include "element/support.h"

/* The matrix has the added diffusion (viscosity grad c, grad q), with the viscosity given at point k of element e at
 * [e * support_n_points() + k]. This function adds the smooth part of that term to the load, where it cancels, so that
 * only the oscillations of c on the scale of the mesh are damped. */
void stabilize(const HsMesh *mesh, Support support, const double *viscosity, const double *c, double *load);
