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

/* Where a field lives. Its nodes are the first of the mesh in either case. */
typedef enum { IN_BULK, ON_RIM, N_PLACES } Place;

static inline int place_nodes(const HsMesh *mesh, Place place) {
  return place == ON_RIM ? mesh->rim.n_nodes : mesh->n_nodes;
}
static inline int place_elements(const HsMesh *mesh, Place place) {
  return place == ON_RIM ? mesh->rim.n_edges : mesh->n_cells;
}
static inline int place_element_size(const HsMesh *mesh, Place place) {
  return place == ON_RIM ? mesh->order + 1 : mesh->nodes_per_cell;
}

/* Its connected pieces are the drops, or the loops. */
static inline int place_pieces(const HsMesh *mesh, Place place) {
  return place == ON_RIM ? mesh->rim.n_loops : mesh->n_drops;
}
static inline int place_piece_of(const HsMesh *mesh, Place place, int node) {
  return place == ON_RIM ? mesh->rim.loop[node] : mesh->drop[node];
}

/* Node number `a` of a cell or of an edge. */
static inline int element_node(const HsMesh *mesh, Place place, int index, int a) {
  if (place == IN_BULK)
    return hs_mesh_cell(mesh, index)[a];
  return a < mesh->order ? mesh->order * index + a : mesh->rim.next[mesh->order * (index + 1) - 1];
}

HsVec2 element_centre(const HsMesh *mesh, Place place, int index);

/* A cell, or a rim edge in the form of one, with gradients that point along it. One code can then serve both.
 * An edge on a wall has no weight. */
typedef struct {
  HsCell cell;
  int edge_nodes[HS_EDGE_NODES];
} Element;

void element_at(Element *element, const HsMesh *mesh, Place place, int index);
/* The gradients are left unset. */
void element_weights_at(Element *element, const HsMesh *mesh, Place place, int index);

/* The distance between an element's nodes, if they were evenly spaced. */
double element_spacing(const HsCell *cell, int order, Place place);

/* The point of a rim edge that is nearest to x. `basis` gets the values of the edge's basis functions there. */
HsVec2 edge_nearest(const HsRim *rim, int edge, HsVec2 x, double *basis);
