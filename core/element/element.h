/* Lagrange elements: the basis on the reference triangle, with corners (0, 0), (1, 0) and (0, 1), and the geometry of
 * single cells and rim edges. */
#pragma once

#include <heleshaw/fem.h>

/* The basis functions at a point, and their gradients. */
void reference_basis(int order, HsVec2 point, double *values, HsVec2 *gradients);

/* The derivative of a cell's map, from the reference gradients at some point. */
static inline HsMat2 cell_jacobian(const HsMesh *mesh, const int *nodes, const HsVec2 *gradients) {
  HsMat2 jacobian = {0};
  for (int a = 1; a < mesh->nodes_per_cell; a++)
    jacobian = hs_mat2_add_scaled(jacobian, 1, hs_outer(hs_sub(mesh->x[nodes[a]], mesh->x[nodes[0]]), gradients[a]));
  return jacobian;
}

/* hs_cell_at() without the gradients, which are most of its cost. */
void cell_weights_at(HsCell *cell, const HsMesh *mesh, int index);

/* The nodal values of the linear function that best fits values at a cell's quadrature points. */
void points_to_nodes(int order, const HsVec2 *at_points, HsVec2 *at_nodes);

/* The point of a rim edge that is nearest to x. `basis` gets the values of the edge's basis functions there. */
HsVec2 edge_nearest(const HsRim *rim, int edge, HsVec2 x, double *basis);

/* The basis functions of an edge at its quadrature points, in rows as long as those of a cell. */
const double (*edge_basis_in_cell_rows(int order))[HS_CELL_NODES];

/* The area that the line from `origin` sweeps as it runs along the rim edge that starts at a node. */
double edge_swept_area(const HsRim *rim, int first_node, HsVec2 origin);

/* The shape quality of the cell with these nodes, as hs_mesh_quality() measures it. */
double cell_quality(const HsMesh *mesh, const int *cell);

static inline HsVec2 cell_centre(const HsMesh *mesh, int cell) {
  const int *nodes = hs_mesh_cell(mesh, cell);
  return hs_scale(1.0 / 3, hs_add(mesh->x[nodes[0]], hs_add(mesh->x[nodes[1]], mesh->x[nodes[2]])));
}
