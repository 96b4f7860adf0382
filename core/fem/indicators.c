/* The error indicators of indicators.h. */
#include "element/cell.h"
#include "element/element.h"
#include "fem/jumps.h"
#include "fem/stencils.h"
#include "rim/rim.h"

#include <heleshaw/indicators.h>

void hs_capillary_lengths(const HsMesh *mesh, const double *pressure, double surface_tension, double *lengths) {
  enum { SMOOTHING_PASSES = 6 };
  const HsRim *rim = &mesh->rim;
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  g_autofree double *normal_derivative = g_new0(double, rim->n_nodes), *n_cells = g_new0(double, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    if (!cell_touches_rim(mesh, nodes))
      continue;
    HsVec2 gradient[MAX_NODES_PADDED];
    cell_nodal_gradients(mesh, c, pressure, gradient);
    for (int a = 0; a < mesh->nodes_per_cell; a++)
      if (nodes[a] < rim->n_nodes)
        normal_derivative[nodes[a]] +=
            (hs_dot(gradient[a], normals[nodes[a]]) - normal_derivative[nodes[a]]) / ++n_cells[nodes[a]];
  }
  /* A ripple of the rim has large pressure gradients of both signs, which smoothing cancels. */
  for (int pass = 0; pass < SMOOTHING_PASSES; pass++) {
    for (int i = 0; i < rim->n_nodes; i++)
      lengths[i] = (normal_derivative[rim_free_or(rim, rim->previous[i], i)] + 2 * normal_derivative[i] +
                    normal_derivative[rim->kind[i] == HS_RIM_FREE ? rim->next[i] : i]) /
                   4;
    for (int i = 0; i < rim->n_nodes; i++)
      normal_derivative[i] = lengths[i];
  }
  for (int i = 0; i < rim->n_nodes; i++)
    lengths[i] = normal_derivative[i] > 0 ? sqrt(surface_tension / normal_derivative[i]) : INFINITY;
}

void hs_cell_sizes(const HsMesh *mesh, double *sizes) {
  for (int c = 0; c < mesh->n_cells; c++)
    sizes[c] = cell_size(mesh, c);
}

void hs_rim_error(const HsRim *rim, double *errors) {
  (is_high_order(rim->order) ? jump_rim_error : stencil_rim_error)(rim, errors);
}

double hs_rim_zigzag(const HsRim *rim, int node) {
  return is_high_order(rim->order) ? jump_edge_error(rim, node / rim->order) : stencil_zigzag(rim, node);
}

void hs_field_error(const HsMesh *mesh, const double *field, double *errors) {
  (is_high_order(mesh->order) ? jump_field_error : stencil_field_error)(mesh, field, errors);
}

void hs_rim_field_error(const HsRim *rim, const double *field, double *errors) {
  (is_high_order(rim->order) ? jump_rim_field_error : stencil_rim_field_error)(rim, field, errors);
}
