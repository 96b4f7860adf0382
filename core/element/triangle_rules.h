/* Quadrature rules on the reference triangle. */
#pragma once

#include <heleshaw/vec2.h>

/* The rule for an order of element, which is exact to twice that order. Returns its number of points. */
int triangle_rule(int order, HsVec2 *points, double *weights);
