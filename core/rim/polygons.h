/* Polygons as rims of straight edges, so that the measures and searches of a rim serve them too. */
#pragma once

#include <heleshaw/mesh.h>

/* A rim of straight edges through `loops`, each a GArray of HsVec2. */
HsRim *polygons_of(const GPtrArray *loops);

/* For each loop, whether it lies inside an odd number of others. The caller frees the array. */
gboolean *polygons_find_holes(const HsRim *polygons);
