/* The support of a field is where it has values: on all the mesh, or on the rim alone. This header lets one code serve
 * both, with "element" standing for a cell or for a rim edge. */
#pragma once

#include <heleshaw/fem.h>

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
  return a < mesh->order ? mesh->order * index + a : mesh->rim.next[mesh->order * (index + 1) - 1];
}

HsVec2 element_centre(const HsMesh *mesh, Support support, int index);

/* A cell, or a rim edge in the form of a cell, whose gradients are then tangential. An edge on a wall has zero
 * weights. */
typedef struct {
  HsCell cell;
  int edge_nodes[HS_EDGE_NODES]; /* for an edge, the storage that cell.nodes points to */
} Element;

void element_at(Element *element, const HsMesh *mesh, Support support, int index);

/* Like element_at(), but the gradients may be left unset. */
void element_weights_at(Element *element, const HsMesh *mesh, Support support, int index);

/* The distance between an element's nodes, if they were evenly spaced. */
double element_spacing(const HsCell *cell, int order, Support support);
