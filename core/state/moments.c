#include "state/moments.h"

#include "element/element.h"
#include "fem/integrals.h"
#include "solver/vector.h"

#include <gsl/gsl_linalg.h>

enum { DEGREE = 3, N_MONOMIALS = 10 };

/* The sums over one drop. */
typedef struct {
  HsVec2 centre;
  double area, radius, mean;
  double lost[N_MONOMIALS];              /* the old moments less the new; later, the coefficients of the correction */
  double gram[N_MONOMIALS][N_MONOMIALS]; /* of the monomials, with the field's magnitude as weight */
} Drop;

static void monomials_at(const Drop *drop, HsVec2 x, double *values) {
  HsVec2 r = hs_scale(1 / drop->radius, hs_sub(x, drop->centre));
  values[0] = 1;
  for (int degree = 1, k = 1; degree <= DEGREE; degree++) {
    for (int j = 0; j < degree; j++, k++)
      values[k] = values[k - degree] * r.x;
    values[k] = values[k - degree - 1] * r.y;
    k++;
  }
}

static Drop *drops_new(const HsMesh *mesh, const double *field) {
  Drop *drops = g_new0(Drop, mesh->n_drops);
  g_autofree double *volumes = node_volumes(mesh, IN_BULK);
  for (int i = 0; i < mesh->n_nodes; i++) {
    Drop *drop = &drops[mesh->drop[i]];
    drop->area += volumes[i];
    drop->mean += volumes[i] * field[i];
    drop->centre = hs_add_scaled(drop->centre, volumes[i], mesh->x[i]);
  }
  for (Drop *drop = drops; drop < drops + mesh->n_drops; drop++) {
    drop->mean /= drop->area;
    drop->centre = hs_scale(1 / drop->area, drop->centre);
    drop->radius = sqrt(drop->area);
  }
  return drops;
}

/* `old_drops` is NULL for the old mesh, whose moments are added. Those of the new one are subtracted. */
static void add_moments(const HsMesh *mesh, const double *field, const int *old_drops, Drop *drops) {
  for (int c = 0; c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    Drop *drop = &drops[old_drops ? old_drops[mesh->drop[cell.nodes[0]]] : mesh->drop[cell.nodes[0]]];
    double values[MAX_POINTS_PADDED], monomials[N_MONOMIALS];
    HsVec2 x[MAX_POINTS_PADDED];
    element_values(&cell, field, values);
    element_vectors(&cell, mesh->x, x);
    for (int k = 0; k < cell.n_points; k++) {
      monomials_at(drop, x[k], monomials);
      vector_add(N_MONOMIALS, drop->lost, (old_drops ? -1 : 1) * cell.weight[k] * (values[k] - drop->mean), monomials);
      for (int a = 0; old_drops && a < N_MONOMIALS; a++)
        vector_add(N_MONOMIALS, drop->gram[a], cell.weight[k] * fabs(values[k]) * monomials[a], monomials);
    }
  }
}

/* This fraction of the field's integral is added to the Gram matrix's diagonal. Without it, a field that lies in a
 * small part of the drop would make that matrix singular. */
static const double REGULARIZATION = 1e-6;
/* No value changes by more than this fraction. */
static const double MOST_CHANGE = 1e-3;

static void solve_for_correction(Drop *drop) {
  double shift = REGULARIZATION * drop->gram[0][0] + DBL_MIN;
  for (int a = 0; a < N_MONOMIALS; a++)
    drop->gram[a][a] += shift;
  gsl_matrix_view gram = gsl_matrix_view_array(drop->gram[0], N_MONOMIALS, N_MONOMIALS);
  gsl_vector_view lost = gsl_vector_view_array(drop->lost, N_MONOMIALS);
  gsl_linalg_ldlt_decomp(&gram.matrix);
  gsl_linalg_ldlt_svx(&gram.matrix, &lost.vector);
}

void moments_restore(const HsMesh *old_mesh, const double *old_field, const HsMesh *mesh, const int *old_drops,
                     double *field) {
  g_autofree Drop *drops = drops_new(old_mesh, old_field);
  add_moments(old_mesh, old_field, NULL, drops);
  add_moments(mesh, field, old_drops, drops);
  for (int d = 0; d < old_mesh->n_drops; d++)
    solve_for_correction(&drops[d]);
  for (int i = 0; i < mesh->n_nodes; i++) {
    const Drop *drop = &drops[old_drops[mesh->drop[i]]];
    double monomials[N_MONOMIALS];
    monomials_at(drop, mesh->x[i], monomials);
    double change = vector_dot(N_MONOMIALS, drop->lost, monomials);
    field[i] += fabs(field[i]) * fmin(fmax(change, -MOST_CHANGE), MOST_CHANGE);
  }
}
