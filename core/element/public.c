/* The element as plugins see it: HsElement at any order, and HsCell and HsEdge up to order 2. */
#include "element/element.h"

#include <string.h>

/* An HsElement, with the arrays that it points to. */
typedef struct {
  HsElement view;
  Element cell;
  Edge edge;
  const double *basis_rows[MAX_POINTS_PADDED], *slope_rows[MAX_EDGE_NODES];
  const HsVec2 *gradient_rows[MAX_POINTS_PADDED];
  double slopes[MAX_EDGE_NODES * MAX_EDGE_NODES];
  HsVec2 gradients[MAX_POINTS_PADDED * MAX_NODES_PADDED];
} ElementStorage;

HsElement *hs_element_new(void) {
  ElementStorage *storage = g_new(ElementStorage, 1);
  storage->view = (HsElement){0};
  return &storage->view;
}

void hs_element_free(HsElement *element) { g_free(element); }

void hs_element_at_cell(HsElement *element, const HsMesh *mesh, int index) {
  ElementStorage *storage = (ElementStorage *)element;
  const Element *cell = &storage->cell;
  element_at(&storage->cell, mesh, IN_BULK, index);
  for (int k = 0; k < cell->n_points; k++) {
    HsVec2 *gradients = storage->gradients + (gsize)k * cell->n_nodes;
    for (int a = 0; a < cell->n_nodes; a++)
      gradients[a] = element_basis_gradient(cell, k, a);
    storage->basis_rows[k] = cell->reference->basis.by_point + (gsize)k * cell->reference->node_stride;
    storage->gradient_rows[k] = gradients;
  }
  *element = (HsElement){.n_nodes = cell->n_nodes,
                         .n_points = cell->n_points,
                         .nodes = cell->nodes,
                         .weight = cell->weight,
                         .basis = storage->basis_rows,
                         .gradient = storage->gradient_rows};
}

void hs_element_at_edge(HsElement *element, const HsRim *rim, int index) {
  ElementStorage *storage = (ElementStorage *)element;
  const Edge *edge = &storage->edge;
  edge_at(&storage->edge, rim, index);
  for (int k = 0; k < edge->n_points; k++) {
    double *slopes = storage->slopes + (gsize)k * edge->n_nodes;
    for (int a = 0; a < edge->n_nodes; a++)
      slopes[a] = edge->ds[k][a] * edge->per_length[k];
    storage->slope_rows[k] = slopes;
  }
  *element = (HsElement){.n_nodes = edge->n_nodes,
                         .n_points = edge->n_points,
                         .nodes = edge->nodes,
                         .weight = edge->weight,
                         .basis = edge->basis,
                         .slope = storage->slope_rows,
                         .tangent = edge->tangent,
                         .normal = edge->normal};
}

/* The basis functions in the rows that HsCell and HsEdge have. */
typedef struct {
  double cell[HS_CELL_POINTS][HS_CELL_NODES], edge[HS_EDGE_POINTS][HS_EDGE_NODES];
} FixedBasis;

static const FixedBasis *fixed_basis(int order) {
  static FixedBasis *made[QUADRATIC + 1];
  if (g_once_init_enter(&made[order])) {
    FixedBasis *basis = g_new0(FixedBasis, 1);
    const Reference *cell = reference_cell(order), *edge = reference_edge(order);
    for (gsize k = 0; k < (gsize)cell->n_points; k++)
      memcpy(basis->cell[k], cell->basis.by_point + k * cell->node_stride, cell->n_nodes * sizeof(double));
    for (gsize k = 0; k < (gsize)edge->n_points; k++)
      memcpy(basis->edge[k], edge->basis.by_point + k * edge->node_stride, edge->n_nodes * sizeof(double));
    g_once_init_leave(&made[order], basis);
  }
  return made[order];
}

/* A plugin that declares the higher orders and still uses these two types gets one point whose weight is not a number.
 * The core then reports its results as not finite, where a part of the element would give wrong ones in silence. */
void hs_cell_at(HsCell *cell, const HsMesh *mesh, int index) {
  if (is_high_order(mesh->order)) {
    *cell = (HsCell){.n_nodes = 1,
                     .n_points = 1,
                     .nodes = hs_mesh_cell(mesh, index),
                     .weight = {NAN},
                     .basis = fixed_basis(1)->cell};
    return;
  }
  Element element;
  element_at(&element, mesh, IN_BULK, index);
  cell->n_nodes = cell->n_points = element.n_nodes;
  cell->nodes = element.nodes;
  cell->basis = fixed_basis(mesh->order)->cell;
  for (int k = 0; k < element.n_points; k++) {
    cell->weight[k] = element.weight[k];
    for (int a = 0; a < element.n_nodes; a++)
      cell->gradient[k][a] = element_basis_gradient(&element, k, a);
  }
}

void hs_edge_at(HsEdge *fixed, const HsRim *rim, int index) {
  if (is_high_order(rim->order)) {
    *fixed = (HsEdge){
        .n_nodes = 1, .n_points = 1, .nodes = {rim->order * index}, .weight = {NAN}, .basis = fixed_basis(1)->edge};
    return;
  }
  Edge edge;
  edge_at(&edge, rim, index);
  fixed->n_nodes = fixed->n_points = edge.n_nodes;
  fixed->basis = fixed_basis(rim->order)->edge;
  for (int k = 0; k < edge.n_points; k++) {
    fixed->nodes[k] = edge.nodes[k];
    fixed->weight[k] = edge.weight[k];
    fixed->tangent[k] = edge.tangent[k];
    fixed->normal[k] = edge.normal[k];
    for (int a = 0; a < edge.n_nodes; a++)
      fixed->slope[k][a] = edge.ds[k][a] * edge.per_length[k];
  }
}
