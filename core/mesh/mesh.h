/* Meshes: positions on a shared topology. */
#pragma once

#include "mesh/triangulation.h"

/* The connectivity of a mesh, which is counted by reference and shared by the mesh's copies. Nodes are numbered in
 * three blocks: the rim, the interior vertices, and the midpoints of interior edges. */
typedef struct {
  HsRim *rim;
  int first_midpoint;      /* the first node of the third block */
  int *cells, *drop;       /* the storage of HsMesh's arrays */
  int (*midpoint_ends)[2]; /* by midpoint, counted from first_midpoint: the two vertices of its edge */
} Topology;

typedef struct {
  HsMesh view; /* the public, read-only form, which points into the two members below */
  HsVec2 *x;
  Topology *topology;
} Mesh;

/* Refuses triangles that do not tile the inside of the rim, but does not judge their quality. */
Mesh *mesh_new(const HsRim *rim, const Triangulation *triangulation, GError **error);
Mesh *mesh_copy(const Mesh *mesh);
void mesh_free(Mesh *mesh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Mesh, mesh_free)

/* Puts the midpoints of interior edges back between their ends, after the other nodes have moved. */
void mesh_straighten(Mesh *mesh);
