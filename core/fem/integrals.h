/* Integrals of a nodal field, drop by drop. */
#pragma once

#include <heleshaw/fem.h>

/* Each drop's integral of the field. The caller frees the array. */
double *drop_integrals(const HsMesh *mesh, const double *field);

/* Corrects the field until the drops hold `integrals`. Each value changes in proportion to its magnitude, and so
 * keeps its sign. */
void restore_integrals(const HsMesh *mesh, double *field, const double *integrals);
