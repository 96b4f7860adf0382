/* The error indicators of elements of high order. The true solution is smooth, so the jumps of derivatives from one
 * element to the next are errors, and tell the size of the error within. indicators.h describes the arguments. */
#pragma once

#include <heleshaw/mesh.h>

/* The error of one edge of the rim, as a length. */
double jump_edge_error(const HsRim *rim, int edge);

void jump_rim_error(const HsRim *rim, double *errors);
void jump_field_error(const HsMesh *mesh, const double *field, double *errors);
void jump_rim_field_error(const HsRim *rim, const double *field, double *errors);
