/* The support of a field is where it has values: on all the mesh, or on the rim alone. This header lets one code serve
 * both, with "element" standing for a cell or for a rim edge. */
#pragma once

#include "element/edge.h"

/* On either support, a field's nodes are the first support_n_nodes() nodes of the mesh. */
typedef enum { IN_BULK, ON_RIM, N_SUPPORTS } Support;

static inline int support_n_nodes(const HsMesh *mesh, Support support) {
  return support == ON_RIM ? mesh->rim.n_nodes : mesh->n_nodes;
}

static inline int support_n_elements(const HsMesh *mesh, Support support) {
  return support == ON_RIM ? mesh->rim.n_edges : mesh->n_cells;
}

/* The number of nodes in one element. */
static inline int support_element_size(const HsMesh *mesh, Support support) {
  return support == ON_RIM ? mesh->order + 1 : mesh->nodes_per_cell;
}

/* A region is a connected component of a support: a drop in the bulk, or a loop of the rim. */
static inline int support_n_regions(const HsMesh *mesh, Support support) {
  return support == ON_RIM ? mesh->rim.n_loops : mesh->n_drops;
}

static inline int support_region_of(const HsMesh *mesh, Support support, int node) {
  return support == ON_RIM ? mesh->rim.loop[node] : mesh->drop[node];
}

/* Node number `a` of a cell or of an edge. */
static inline int element_node(const HsMesh *mesh, Support support, int index, int a) {
  if (support == IN_BULK)
    return hs_mesh_cell(mesh, index)[a];
  return edge_node(&mesh->rim, index, a);
}

HsVec2 element_centre(const HsMesh *mesh, Support support, int index);
