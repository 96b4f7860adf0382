/* Straight triangles inside a rim, before they become the cells of a mesh. */
#pragma once

#include <heleshaw/mesh.h>

/* The first points are the nodes of a rim. They include the nodes within its edges, though no triangle refers to those.
 */
typedef struct {
  GArray *points;    /* HsVec2 */
  GArray *triangles; /* three ints each, anticlockwise */
} Triangulation;

/* Starts with the rim's nodes and no triangle. */
Triangulation *triangulation_new(const HsRim *rim);

void triangulation_free(Triangulation *triangulation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Triangulation, triangulation_free)

/* Adds a triangle of either orientation. */
void triangulation_add(Triangulation *triangulation, int a, int b, int c);

/* The least height of any triangle over its longest side, as a fraction of that side. It is 0.87 at best. */
double triangulation_least_height(const Triangulation *triangulation);

/* Removes each sliver, a triangle with one corner almost on the opposite side, by flipping that side. Gmsh leaves
 * slivers along a straight wall whose edges are very short against the whole chamber. */
void triangulation_flip_slivers(Triangulation *triangulation);

/* Splits each ear, which is a triangle with two rim edges. On a smooth curved rim, the map of such a cell would be
 * singular at the vertex between those edges. */
void triangulation_split_ears(Triangulation *triangulation, const HsRim *rim);

/* Puts a new vertex in the middle of an interior edge, and splits its two triangles. */
void triangulation_split_edge(Triangulation *triangulation, int from, int to);
