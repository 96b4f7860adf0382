/* Meshes: positions on a shared topology. */
#pragma once

#include "mesh/triangulation.h"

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

/* Puts the middles of interior edges back between their ends, after the other nodes have moved. */
void mesh_straighten(Mesh *mesh);
