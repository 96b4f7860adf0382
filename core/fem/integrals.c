#include "fem/integrals.h"

#include "element/element.h"
#include "solver/vector.h"

double *node_volumes(const HsMesh *mesh, Support support) {
  double *volumes = g_new0(double, support_n_nodes(mesh, support));
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    element_at(&element, mesh, support, e);
    element_add_volumes(&element, volumes);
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
