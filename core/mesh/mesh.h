/* Meshes: positions on a shared topology. */
#pragma once

#include "mesh/rim.h"
#include "mesh/sizes.h"

#include <heleshaw/error.h>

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

/* A table from directed edges to numbers. */
GHashTable *edge_table_new(void);
void edge_table_set(GHashTable *table, int from, int to, int number);
/* Returns -1 for an edge that is not there. */
int edge_table_get(GHashTable *table, int from, int to);

/* Nodes come in three runs: the rim, the interior vertices, and the middles of interior edges. */
typedef struct {
  HsRim *rim;
  int first_midpoint;
  int *cells, *drop;
  int (*midpoint_ends)[2];
} Topology;

typedef struct {
  HsMesh view;
  HsVec2 *x;
  Topology *topology;
} Mesh;

/* Refuses triangles that do not tile the inside of the rim. It does not judge their quality. */
Mesh *mesh_new(const HsRim *rim, const Triangulation *triangulation, GError **error);
Mesh *mesh_copy(const Mesh *mesh);
void mesh_free(Mesh *mesh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Mesh, mesh_free)

/* The shape of the cell with these nodes, as hs_mesh_quality() measures it. */
double cell_quality(const HsMesh *mesh, const int *cell);

static inline HsVec2 cell_centre(const HsMesh *mesh, int cell) {
  const int *nodes = hs_mesh_cell(mesh, cell);
  return hs_scale(1.0 / 3, hs_add(mesh->x[nodes[0]], hs_add(mesh->x[nodes[1]], mesh->x[nodes[2]])));
}

/* Puts the middles of interior edges back between their ends, after the other nodes have moved. */
void mesh_straighten(Mesh *mesh);

/* mesh_new() for straight triangles under a curved rim, whose bulges can invert them. It mends such cells as far as it
 * can, by changing the triangulation, and leaves any other mesh alone. */
Mesh *mesh_new_curved(const HsRim *rim, Triangulation *triangulation, GError **error);

/* Fills a rim with triangles that grow away from it, to `grading` times its longest free edge. */
Mesh *mesh_generate(const HsRim *rim, double grading, GError **error);

/* The same, but the triangles grow up to `sizes`. */
Mesh *mesh_generate_sized(const HsRim *rim, Sizes *sizes, GError **error);

/* Roughly how many nodes mesh_generate() would make. */
double mesh_estimate_nodes(const HsRim *rim, double grading);
