/* Finding points in the bulk or on the rim. */
#pragma once

#include "mesh/element.h"

/* A point is sought only in the pieces of the mesh that are of its own family. */
typedef struct {
  const int *of_point, *of_piece;
} Families;

/* hs_mesh_locate(), or its like on the rim. There a location's cell is the nearest edge, and a point is inside if it
 * is within a tenth of that edge's length. `families` may be NULL. */
void place_locate(const HsMesh *mesh, Place place, int n_points, const HsVec2 *points, const Families *families,
                  HsLocation *locations);

/* A field's value at a location that has a cell. Successive nodes' values are `stride` apart. */
double location_value(const HsMesh *mesh, Place place, const HsLocation *location, const double *field, gsize stride);
