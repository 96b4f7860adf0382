/* Straight triangles inside a rim, before they become the cells of a mesh. */
#pragma once

#include <heleshaw/mesh.h>

/* Straight triangles. The first points are the nodes of a rim, mid-edge nodes included, though no triangle names
 * those. */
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

/* Splits each triangle that has two rim edges. On a smooth curved rim its map would be singular between them. */
void triangulation_split_ears(Triangulation *triangulation, const HsRim *rim);

/* Puts a new vertex in the middle of an interior edge, and splits its two triangles. */
void triangulation_split_edge(Triangulation *triangulation, int from, int to);
