#include "element/support.h"

#include "element/element.h"

static void edge_as_cell(Element *element, const HsRim *rim, int index) {
  HsEdge edge;
  hs_edge_at(&edge, rim, index);
  HsCell *cell = &element->cell;
  cell->n_nodes = cell->n_points = edge.n_nodes;
  cell->nodes = element->edge_nodes;
  cell->basis = edge_basis_in_cell_rows(rim->order);
  for (int k = 0; k < edge.n_nodes; k++) {
    element->edge_nodes[k] = edge.nodes[k];
    cell->weight[k] = hs_rim_edge_is_free(rim, index) ? edge.weight[k] : 0;
    for (int a = 0; a < edge.n_nodes; a++)
      cell->gradient[k][a] = hs_scale(edge.slope[k][a], edge.tangent[k]);
  }
}

void element_at(Element *element, const HsMesh *mesh, Support support, int index) {
  if (support == ON_RIM)
    edge_as_cell(element, &mesh->rim, index);
  else
    hs_cell_at(&element->cell, mesh, index);
}

void element_weights_at(Element *element, const HsMesh *mesh, Support support, int index) {
  if (support == ON_RIM)
    edge_as_cell(element, &mesh->rim, index);
  else
    cell_weights_at(&element->cell, mesh, index);
}

HsVec2 element_centre(const HsMesh *mesh, Support support, int index) {
  int n = support == ON_RIM ? mesh->order + 1 : 3;
  HsVec2 sum = {0, 0};
  for (int a = 0; a < n; a++)
    sum = hs_add(sum, mesh->x[element_node(mesh, support, index, a)]);
  return hs_scale(1.0 / n, sum);
}

double element_spacing(const HsCell *cell, int order, Support support) {
  double size = 0;
  for (int k = 0; k < cell->n_points; k++)
    size += cell->weight[k];
  return (support == ON_RIM ? size : sqrt(4 / sqrt(3) * size)) / order;
}
