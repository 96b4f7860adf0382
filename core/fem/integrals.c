#include "fem/integrals.h"

/* It takes the number `n` of nodes in an element as a constant, so that the compiler unrolls its loops. */
__attribute__((always_inline)) static inline void add_volumes(const HsMesh *mesh, Place place, int n, double *volumes) {
  for (int e = 0; e < place_elements(mesh, place); e++) {
    Element element;
    const HsCell *cell = &element.cell;
    element_weights_at(&element, mesh, place, e);
    double shares[HS_CELL_NODES] = {0};
    for (int k = 0; k < n; k++)
      for (int a = 0; a < n; a++)
        shares[a] += cell->weight[k] * cell->basis[k][a];
    for (int a = 0; a < n; a++)
      volumes[cell->nodes[a]] += shares[a];
  }
}

double *node_volumes(const HsMesh *mesh, Place place) {
  double *volumes = g_new0(double, place_nodes(mesh, place));
  int size = place_element_size(mesh, place);
  if (size == 6)
    add_volumes(mesh, place, 6, volumes);
  else
    add_volumes(mesh, place, size, volumes);
  return volumes;
}

double *piece_integrals(const HsMesh *mesh, Place place, const double *volumes, const double *field) {
  double *integrals = g_new0(double, place_pieces(mesh, place));
  for (int i = 0; i < place_nodes(mesh, place); i++)
    integrals[place_piece_of(mesh, place, i)] += volumes[i] * field[i];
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

void restore_integrals(const HsMesh *mesh, Place place, const double *volumes, double *field, const double *integrals) {
  int n = place_nodes(mesh, place);
  g_autofree double *magnitude = g_new0(double, n);
  for (int i = 0; i < n; i++)
    magnitude[i] = fabs(field[i]);
  g_autofree double *held = piece_integrals(mesh, place, volumes, field);
  g_autofree double *capacity = piece_integrals(mesh, place, volumes, magnitude);
  for (int i = 0; i < n; i++) {
    int piece = place_piece_of(mesh, place, i);
    if (capacity[piece] > 0)
      field[i] += (integrals[piece] - held[piece]) / capacity[piece] * magnitude[i];
  }
}
