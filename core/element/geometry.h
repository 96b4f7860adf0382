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

/* Gives a mesh an empty place for the geometry of the present position of its nodes. Any earlier place is released. */
void geometry_renew(HsMesh *mesh);
/* For a new copy of a mesh: shares the place of its original. */
void geometry_share(HsMesh *copy);
void geometry_release(HsMesh *mesh);

/* A plugin may copy a mesh's structure and change the copy, so a place is valid only at the address that it was given
 * to. The seal ties the two together. */
static inline guintptr geometry_seal(const HsMesh *mesh) { return ~((guintptr)mesh + (guintptr)mesh->geometry); }
static inline gboolean mesh_keeps_geometry(const HsMesh *mesh) { return mesh->seal == geometry_seal(mesh); }

/* The geometry of a mesh that keeps it. Any thread may ask for it. */
const MeshGeometry *mesh_geometry(const HsMesh *mesh);
