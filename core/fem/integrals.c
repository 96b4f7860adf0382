#include "fem/integrals.h"

#include "mesh/element.h"

double *drop_integrals(const HsMesh *mesh, const double *field) {
  double *integrals = g_new0(double, mesh->n_drops);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    cell_weights_at(&cell, mesh, c);
    double sum = 0;
    for (int k = 0; k < cell.n_points; k++)
      sum += cell.weight[k] * hs_cell_value(&cell, k, field);
    integrals[mesh->drop[cell.nodes[0]]] += sum;
  }
  return integrals;
}

double hs_integral(const HsMesh *mesh, const double *field) {
  g_autofree double *integrals = drop_integrals(mesh, field);
  double sum = 0;
  for (int d = 0; d < mesh->n_drops; d++)
    sum += integrals[d];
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

void restore_integrals(const HsMesh *mesh, double *field, const double *integrals) {
  g_autofree double *magnitude = g_new(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    magnitude[i] = fabs(field[i]);
  g_autofree double *held = drop_integrals(mesh, field), *capacity = drop_integrals(mesh, magnitude);
  for (int i = 0; i < mesh->n_nodes; i++) {
    int d = mesh->drop[i];
    if (capacity[d] > 0)
      field[i] += (integrals[d] - held[d]) / capacity[d] * magnitude[i];
  }
}
