/* What quadrature needs of the maps of a mesh's cells. It is computed once for each position of the nodes, when it is
 * first needed, and is then shared by every integral on that mesh and on its copies. */
#pragma once

#include "element/reference.h"

/* The part of one cell. An edge of the rim can be described in the same way. */
typedef struct {
  gboolean is_straight;
  double *weight;          /* at the points; the weights sum to the cell's area */
  HsVec2 *grad_u, *grad_v; /* of the reference coordinates, at the points; a straight cell has only the first of each */
  double *stiffness;       /* of a curved cell: the integrals (grad phi_b, grad phi_a), in padded rows; or NULL */
} CellGeometry;

/* The entry of grad_u and grad_v that holds at point k. */
static inline int gradient_index(const CellGeometry *geometry, int k) { return geometry->is_straight ? 0 : k; }

/* Fills the weights and the gradients that `geometry` points to. */
void cell_geometry_compute(const HsMesh *mesh, const int *nodes, CellGeometry *geometry);

/* Sets entry (a, b) of a matrix with padded rows to (coefficient grad phi_b, grad phi_a), by quadrature. The
 * coefficient is given at the points, and is 1 if NULL. */
void integrate_stiffness(const Reference *reference, const CellGeometry *geometry, const double *coefficient,
                         double *matrix);

typedef struct {
  double *volumes; /* by node: the integral of its basis function */
  CellGeometry cells[];
} MeshGeometry;

/* A place for the geometry of one position of the nodes. It is counted by reference. */
struct HsGeometry *geometry_holder_new(void);
struct HsGeometry *geometry_holder_acquire(struct HsGeometry *holder);
void geometry_holder_release(struct HsGeometry *holder);

/* The geometry of a mesh that has such a place. Any thread may ask for it. */
const MeshGeometry *mesh_geometry(const HsMesh *mesh);
