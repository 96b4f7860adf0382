/* Static condensation. An unknown inside a cell is coupled only to the other unknowns of that cell. With I for those
 * inside and B for those on its boundary, each cell is eliminated by dense operations, which leaves the Schur
 * complement
 *
 *   S = A_BB - A_BI A_II^-1 A_IB
 *
 * on the unknowns that cells share. Only that smaller system goes to a sparse solver. */
#pragma once

#include <heleshaw/factorization.h>

typedef struct Condensation Condensation;

/* `cell_of` has, for each unknown, the cell that it is inside, or -1. Returns NULL if no unknown is inside a cell, or
 * if the pattern couples the insides of two cells. */
Condensation *condensation_new(const HsPattern *pattern, const int *cell_of);
void condensation_free(Condensation *condensation);

/* The pattern of S. */
const HsPattern *condensation_pattern(const Condensation *condensation);

/* Eliminates the insides from a matrix with these values, and returns the values of S. */
const double *condensation_update(Condensation *condensation, const double *values);

/* The first half of a solve. It returns the right-hand side for S, which the caller overwrites with the solution. */
double *condensation_reduce(Condensation *condensation, const double *vector);

/* The second half. It overwrites `vector` with the solution of the whole system. */
void condensation_expand(Condensation *condensation, double *vector);
