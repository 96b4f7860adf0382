/* A frame's mesh as linear triangles, decimated to few enough nodes for the report to embed. */
#pragma once

#include "stored_run.h"

enum { MAX_DECIMATED_NODES = 6000 };

typedef struct {
  Box box;
  GArray *nodes;     /* int: the index of each node in the full mesh; rim nodes come first */
  GArray *triangles; /* guint16, three to a triangle */
  GArray *loops;     /* guint16: for each loop of the rim, its count of nodes and then those nodes */
  GArray *kinds;     /* guint8: for each of those nodes in turn, the HsRimKind of its segment to the next */
} DecimatedMesh;

/* Decimates by vertex clustering: if the mesh has too many nodes, those in the same square of a grid are merged. */
DecimatedMesh decimate_mesh(const HsMesh *mesh);
void decimated_mesh_clear(DecimatedMesh *decimated);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(DecimatedMesh, decimated_mesh_clear)
