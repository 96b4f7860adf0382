/* Meshes: positions on a shared topology. */
#pragma once

#include "mesh/triangulation.h"

/* The connectivity of a mesh, which is counted by reference and shared by the mesh's copies. Nodes are numbered in four
 * blocks: the rim, the interior vertices, the nodes within interior edges, and the nodes inside cells. Those of the
 * last two blocks are called dependent, since their positions follow from the others'. */
typedef struct {
  HsRim *rim;
  int first_dependent;
  int *cells, *drop; /* the storage of HsMesh's arrays */
  int n_inner_edges;
  int (*edge_ends)[2]; /* by interior edge: the vertices between which its nodes run */
  int *frame_cells;    /* at a high order, the quadratic triangles of a frame; else NULL */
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

/* How far the ends of a channel that follows the rim have moved; 0 in any other chamber. Setting it moves no node. */
double mesh_travel(const Mesh *mesh);
void mesh_set_travel(Mesh *mesh, double travel);

/* One of these must be called after nodes have moved, before anything is integrated over the cells. The first moves the
 * dependent nodes to their places, and then calls the second, which drops the cells' old geometry. */
void mesh_place_dependent_nodes(Mesh *mesh);
void mesh_forget_geometry(Mesh *mesh);

/* The mesh as hs_state_frame_mesh() describes it. The result points into the mesh. */
HsMesh mesh_frame_view(const Mesh *mesh);
