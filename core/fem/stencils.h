/* The error indicators of linear and quadratic elements. Each estimates the first derivative that the element lacks,
 * from differences between neighbouring elements. indicators.h describes the arguments. */
#pragma once

#include <heleshaw/mesh.h>

void stencil_rim_error(const HsRim *rim, double *errors);
double stencil_zigzag(const HsRim *rim, int node);
void stencil_field_error(const HsMesh *mesh, const double *field, double *errors);
void stencil_rim_field_error(const HsRim *rim, const double *field, double *errors);
