/* The reference triangle, with corners (0, 0), (1, 0) and (0, 1). */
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
