/* Integrals of a nodal field, drop by drop in the bulk and loop by loop on the rim. The caller frees each array. */
#pragma once

#include "element/support.h"

/* The integral of each node's basis function. The two functions below take these as `volumes`. */
double *node_volumes(const HsMesh *mesh, Support support);

/* The integral of the field over each region. */
double *region_integrals(const HsMesh *mesh, Support support, const double *volumes, const double *field);

/* Corrects the field so that its integrals over the regions equal `integrals`. Each value changes in proportion to its
 * magnitude, and so keeps its sign. */
void restore_integrals(const HsMesh *mesh, Support support, const double *volumes, double *field,
                       const double *integrals);

/* For each node, the field's gradient there times a move, which is by how much the move changes it to first order. */
double *changes_along(const HsMesh *mesh, Support support, const double *field, const HsVec2 *moves);

/* hs_add_mass_product() on either support. */
void add_mass_product(const HsMesh *mesh, Support support, double factor, const double *field, double *load);
