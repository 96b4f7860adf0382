#include "fem/integrals.h"

#include "element/element.h"

/* The number `n` of nodes in an element can be a constant at the call, so that the compiler unrolls the loops. */
__attribute__((always_inline)) static inline void add_volumes(const HsMesh *mesh, Support support, int n,
                                                              double *volumes) {
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    const HsCell *cell = &element.cell;
    element_weights_at(&element, mesh, support, e);
    double shares[HS_CELL_NODES] = {0};
    for (int k = 0; k < n; k++)
      for (int a = 0; a < n; a++)
        shares[a] += cell->weight[k] * cell->basis[k][a];
    for (int a = 0; a < n; a++)
      volumes[cell->nodes[a]] += shares[a];
  }
}

double *node_volumes(const HsMesh *mesh, Support support) {
  double *volumes = g_new0(double, support_n_nodes(mesh, support));
  int size = support_element_size(mesh, support);
  if (size == 6)
    add_volumes(mesh, support, 6, volumes);
  else
    add_volumes(mesh, support, size, volumes);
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

void hs_add_mass_product(const HsMesh *mesh, double factor, const double *field, double *load) {
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    cell_weights_at(&cell, mesh, c);
    for (int k = 0; k < cell.n_points; k++) {
      double amount = factor * cell.weight[k] * hs_cell_value(&cell, k, field);
      for (int a = 0; a < cell.n_nodes; a++)
        load[cell.nodes[a]] += amount * cell.basis[k][a];
    }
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
