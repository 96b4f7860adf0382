/* Filling a rim with cells. */
#pragma once

#include "curves/sizes.h"
#include "mesh/mesh.h"

/* Fills a rim with triangles that grow away from it, to `grading` times its longest free edge. */
Mesh *mesh_generate(const HsRim *rim, double grading, GError **error);

/* The same, but the triangles grow up to `sizes`. */
Mesh *mesh_generate_sized(const HsRim *rim, Sizes *sizes, GError **error);

/* Roughly how many nodes mesh_generate() would make. */
double mesh_estimate_nodes(const HsRim *rim, double grading);
