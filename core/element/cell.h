/* The map from the reference triangle to a cell.
 *
 * With the barycentric coordinates l, the map is affine plus, for each curved side from vertex a to vertex b, the term
 * l_a l_b D(l_b - l_a). The polynomial D is such that this term is the side's departure from its chord. The map has the
 * degree of the element, and the nodes inside a cell are placed by it, so the element is isoparametric. */
#pragma once

#include "element/reference.h"

typedef struct {
  int side;
  HsVec2 coefficients[MAX_ELEMENT_ORDER - 1]; /* of D, from the constant up */
} CurvedSide;

typedef struct {
  int order;
  HsVec2 origin;
  HsMat2 affine; /* the derivative of the affine part */
  int n_curved;
  CurvedSide curved[3];
} CellMap;

/* The derivative of the affine part of a cell's map. */
static inline HsMat2 cell_affine_part(const HsMesh *mesh, const int *nodes) {
  HsVec2 u = hs_sub(mesh->x[nodes[1]], mesh->x[nodes[0]]), v = hs_sub(mesh->x[nodes[2]], mesh->x[nodes[0]]);
  return hs_mat2(u.x, v.x, u.y, v.y);
}

gboolean cell_is_curved(const HsMesh *mesh, const int *nodes);

/* The map of the cell with these nodes. It reads the vertices, and the nodes on those sides that can be curved. */
void cell_map_init(CellMap *map, const HsMesh *mesh, const int *nodes);

/* The sum of the curved sides' terms at a reference point. */
HsVec2 cell_map_curved_part(const CellMap *map, HsVec2 point);

/* The position of a reference point less that of the cell's first vertex, and the map's derivative there. */
static inline HsVec2 cell_map_offset(const CellMap *map, HsVec2 point) {
  HsVec2 offset = hs_apply(map->affine, point);
  return map->n_curved ? hs_add(offset, cell_map_curved_part(map, point)) : offset;
}
HsMat2 cell_map_jacobian(const CellMap *map, HsVec2 point);

/* Finds the reference point that is mapped to x, by Newton's method. Returns FALSE if that does not converge. */
gboolean cell_map_invert(const CellMap *map, HsVec2 x, HsVec2 *point);

/* The shape of the cell with these nodes, as hs_mesh_quality() measures it. */
double cell_quality(const HsMesh *mesh, const int *nodes);

/* Whether a side of a cell is an edge of the rim. A linear cell cannot tell, and has no need to. */
static inline gboolean cell_side_is_on_rim(const HsMesh *mesh, const int *nodes, int side) {
  return mesh->order > 1 && nodes[cell_side_node(mesh->order, side, 1)] < mesh->rim.n_nodes;
}

/* Whether a cell has a vertex on the rim. */
static inline gboolean cell_touches_rim(const HsMesh *mesh, const int *nodes) {
  return MIN(nodes[0], MIN(nodes[1], nodes[2])) < mesh->rim.n_nodes;
}

static inline HsVec2 cell_centre(const HsMesh *mesh, int cell) {
  const int *nodes = hs_mesh_cell(mesh, cell);
  return hs_scale(1.0 / 3, hs_add(mesh->x[nodes[0]], hs_add(mesh->x[nodes[1]], mesh->x[nodes[2]])));
}

/* The area of the straight triangle on a cell's vertices. */
static inline double cell_straight_area(const HsMesh *mesh, int cell) {
  const int *nodes = hs_mesh_cell(mesh, cell);
  return hs_cross(hs_sub(mesh->x[nodes[1]], mesh->x[nodes[0]]), hs_sub(mesh->x[nodes[2]], mesh->x[nodes[0]])) / 2;
}

/* The side of the equilateral triangle with that area. */
static inline double cell_size(const HsMesh *mesh, int cell) {
  return sqrt(4 / sqrt(3) * fabs(cell_straight_area(mesh, cell)));
}
