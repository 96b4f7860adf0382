/* What quadrature needs of the maps of a mesh's cells. It is computed once each time that the nodes move, and is then
 * shared by every integral on that mesh and by the mesh's copies. */
#pragma once

#include "element/reference.h"

/* One cell's part. */
typedef struct {
  gboolean is_straight;
  double *weight;          /* at the points; the weights sum to the cell's area */
  HsVec2 *grad_u, *grad_v; /* of the reference coordinates, at the points; a straight cell has only the first of each */
} CellGeometry;

struct HsGeometry {
  double *volumes; /* by node: the integral of its basis function */
  CellGeometry cells[];
};

/* Fills the arrays that `geometry` points to. */
void cell_geometry_compute(const HsMesh *mesh, const int *nodes, CellGeometry *geometry);

/* The result is counted by reference, as g_atomic_rc_box_acquire() and g_atomic_rc_box_release() do. */
struct HsGeometry *geometry_new(const HsMesh *mesh);
