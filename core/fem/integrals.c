#include "fem/integrals.h"

#include "element/element.h"
#include "solver/vector.h"

double *node_volumes(const HsMesh *mesh, Support support) {
  if (support == IN_BULK && mesh_keeps_geometry(mesh))
    return g_memdup2(mesh_geometry(mesh)->volumes, mesh->n_nodes * sizeof(double));
  double *volumes = g_new0(double, support_n_nodes(mesh, support)), ones[MAX_POINTS_PADDED];
  for (int k = 0; k < MAX_POINTS_PADDED; k++)
    ones[k] = 1;
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    element_at(&element, mesh, support, e);
    element_test_values(&element, ones, volumes);
  }
  return volumes;
}

double *region_integrals(const HsMesh *mesh, Support support, const double *volumes, const double *field) {
  double *integrals = g_new0(double, support_n_regions(mesh, support));
  for (int i = 0; i < support_n_nodes(mesh, support); i++)
    integrals[support_region_of(mesh, support, i)] += volumes[i] * field[i];
  return integrals;
}

double hs_integral(const HsMesh *mesh, const double *field) {
  g_autofree double *volumes = node_volumes(mesh, IN_BULK);
  double sum = 0;
  for (int i = 0; i < mesh->n_nodes; i++)
    sum += volumes[i] * field[i];
  return sum;
}

void add_mass_product(const HsMesh *mesh, Support support, double factor, const double *field, double *load) {
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    element_at(&element, mesh, support, e);
    double values[MAX_POINTS_PADDED];
    element_values(&element, field, values);
    vector_scale(element.n_points, values, factor);
    element_test_values(&element, values, load);
  }
}

void hs_add_mass_product(const HsMesh *mesh, double factor, const double *field, double *load) {
  add_mass_product(mesh, IN_BULK, factor, field, load);
}

void hs_add_stiffness_product(const HsMesh *mesh, double factor, const double *field, double *load) {
  for (int c = 0; c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    HsVec2 gradients[MAX_POINTS_PADDED];
    element_gradients(&cell, field, gradients);
    vector_scale(2 * cell.n_points, &gradients->x, factor);
    element_test_gradients(&cell, gradients, load);
  }
}

static gboolean is_moved(const HsMesh *mesh, Support support, int e, const HsVec2 *moves) {
  for (int a = 0; a < support_element_size(mesh, support); a++)
    if (moves[element_node(mesh, support, e, a)].x != 0 || moves[element_node(mesh, support, e, a)].y != 0)
      return TRUE;
  return FALSE;
}

/* The gradient jumps between elements, and a node gets the mean of its elements' values. */
double *changes_along(const HsMesh *mesh, Support support, const double *field, const HsVec2 *moves) {
  double *changes = g_new0(double, support_n_nodes(mesh, support));
  g_autofree int *counts = g_new0(int, support_n_nodes(mesh, support));
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    if (!is_moved(mesh, support, e, moves) || (support == ON_RIM && !hs_rim_edge_is_free(&mesh->rim, e)))
      continue;
    Element element;
    element_at(&element, mesh, support, e);
    HsVec2 at_points[MAX_POINTS_PADDED], gradients[MAX_NODES_PADDED];
    element_gradients(&element, field, at_points);
    element_fit_nodes(&element, at_points, gradients);
    for (int a = 0; a < element.n_nodes; a++) {
      int node = element.nodes[a];
      changes[node] += (hs_dot(gradients[a], moves[node]) - changes[node]) / ++counts[node];
    }
  }
  return changes;
}

void restore_integrals(const HsMesh *mesh, Support support, const double *volumes, double *field,
                       const double *integrals) {
  int n = support_n_nodes(mesh, support);
  g_autofree double *magnitude = g_new0(double, n);
  for (int i = 0; i < n; i++)
    magnitude[i] = fabs(field[i]);
  g_autofree double *present = region_integrals(mesh, support, volumes, field);
  g_autofree double *of_magnitude = region_integrals(mesh, support, volumes, magnitude);
  for (int i = 0; i < n; i++) {
    int region = support_region_of(mesh, support, i);
    if (of_magnitude[region] > 0)
      field[i] += (integrals[region] - present[region]) / of_magnitude[region] * magnitude[i];
  }
}
