/* A triangulation that a shape has read from a file. It can serve as the first mesh. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
  GArray *points;            /* HsVec2 */
  GArray *triangles;         /* three ints each, anticlockwise */
  GPtrArray *loops;          /* the boundary: arrays of point numbers, with the fluid on the left */
  GHashTable *rim_midpoints; /* an edge table of the midpoint of each rim edge; empty unless the cells are quadratic */
} ImportedMesh;

/* Refuses cells that are flat or that overlap. The arguments are those of hs_outline_add_mesh(). */
ImportedMesh *imported_mesh_new(int n_points, const HsVec2 *points, int n_cells, int nodes_per_cell, const int *cells,
                                GError **error);
void imported_mesh_free(ImportedMesh *imported);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ImportedMesh, imported_mesh_free)

/* The points of one loop of the boundary in order, as a GArray of HsVec2, with or without the midpoints of the
 * edges. */
GArray *imported_mesh_loop(const ImportedMesh *imported, const GArray *loop, gboolean with_midpoints);

/* The imported mesh's boundary as a rim of the given order, and the mesh inside that rim. */
HsRim *imported_mesh_rim(const ImportedMesh *imported, int order);
Mesh *imported_mesh_fill(const ImportedMesh *imported, const HsRim *rim, GError **error);
