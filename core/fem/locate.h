/* Finding points in the bulk or on the rim. */
#pragma once

#include "element/support.h"

/* Restricts a search. Each point and each region of the mesh has the number of a family, and a point is sought only in
 * the regions of its own family. */
typedef struct {
  const int *of_point, *of_region;
} Families;

/* hs_mesh_locate() for either support. On the rim, a location's `cell` is the nearest free edge, and a point counts as
 * inside if it is within a tenth of that edge's length. `families` may be NULL. */
void locate_points(const HsMesh *mesh, Support support, int n_points, const HsVec2 *points, const Families *families,
                   HsLocation *locations);

/* A field's value at a location that has a cell. Successive nodes' values are `stride` apart. */
double location_value(const HsMesh *mesh, Support support, const HsLocation *location, const double *field,
                      gsize stride);
