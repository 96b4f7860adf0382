/* Filling a rim with cells. */
#pragma once

#include "curves/sizes.h"
#include "mesh/mesh.h"

/* Fills a rim with triangles whose size grows with the distance from it, up to `grading` times its longest free
 * edge. */
Mesh *mesh_generate(const HsRim *rim, double grading, GError **error);

/* Like mesh_generate(), but the size of the triangles is limited by `sizes` and not by a grading. */
Mesh *mesh_generate_sized(const HsRim *rim, Sizes *sizes, GError **error);

/* Roughly how many nodes mesh_generate() would make. */
double mesh_estimate_nodes(const HsRim *rim, double grading);
