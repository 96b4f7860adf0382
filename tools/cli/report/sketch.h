/* A frame's mesh as straight triangles, with few enough nodes for a page. */
#pragma once

#include "film.h"

enum { MOST_SKETCH_NODES = 6000 };

typedef struct {
  Box box;
  GArray *nodes;     /* int: the node of the mesh that each stands for; those of the rim come first */
  GArray *triangles; /* guint16, three to a triangle */
  GArray *loops;     /* guint16: for each loop of the rim, its count of nodes and then those nodes */
  GArray *kinds;     /* guint8: for each of those nodes in turn, the HsRimKind of the way to the next */
} Sketch;

/* On a mesh with too many nodes, those that share a square of a grid become one. */
Sketch sketch_of(const HsMesh *mesh);
void sketch_clear(Sketch *sketch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sketch, sketch_clear)
