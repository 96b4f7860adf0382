/* Let P project a gradient onto continuous linear functions, with lumped masses and the viscosity as weight. P is
 * symmetric and lies between 0 and 1, so the net term (viscosity (1 - P)^2 grad c, grad q) can only damp. It is of high
 * order where c is smooth, and it keeps mass. With the whole diffusion implicit, it is stable at any step. */
#include "species/stabilize.h"

typedef struct {
  double weight;      /* the quadrature weight times the viscosity */
  HsVec2 gradient;    /* of c */
  HsVec2 fluctuation; /* the gradient, after 1 - P has been applied to it */
  int corners[3];     /* the element's vertices */
  double hats[3];     /* the linear basis functions of those corners */
} QuadraturePoint;

static QuadraturePoint point_at(const HsCell *cell, int order, Support support, int k) {
  const double *basis = cell->basis[k];
  QuadraturePoint point = {.weight = cell->weight[k]};
  for (int a = 0; a < (support == ON_RIM ? 2 : 3); a++) {
    int corner = support == ON_RIM ? a * order : a;
    double middles = order == 1 ? 0 : support == ON_RIM ? basis[1] : basis[3 + a] + basis[3 + (a + 2) % 3];
    point.corners[a] = cell->nodes[corner];
    point.hats[a] = basis[corner] + middles / 2;
  }
  return point;
}

/* Applies 1 - P to the fluctuations. */
static void remove_projection(gsize n_points, QuadraturePoint *points, int n_nodes) {
  g_autofree HsVec2 *sums = g_new0(HsVec2, n_nodes);
  g_autofree double *weights = g_new0(double, n_nodes);
  for (QuadraturePoint *point = points; point < points + n_points; point++)
    for (int a = 0; a < 3; a++) {
      sums[point->corners[a]] =
          hs_add_scaled(sums[point->corners[a]], point->weight * point->hats[a], point->fluctuation);
      weights[point->corners[a]] += point->weight * point->hats[a];
    }
  for (QuadraturePoint *point = points; point < points + n_points; point++)
    for (int a = 0; a < 3; a++)
      if (weights[point->corners[a]] > 0)
        point->fluctuation =
            hs_add_scaled(point->fluctuation, -point->hats[a] / weights[point->corners[a]], sums[point->corners[a]]);
}

void stabilize(const HsMesh *mesh, Support support, const double *viscosity, const double *c, double *load) {
  int size = support_element_size(mesh, support);
  gsize n_points = (gsize)size * support_n_elements(mesh, support);
  g_autofree QuadraturePoint *points = g_new0(QuadraturePoint, n_points);
  Element element;
  const HsCell *cell = &element.cell;
  for (gsize e = 0; e < (gsize)support_n_elements(mesh, support); e++) {
    element_at(&element, mesh, support, (int)e);
    for (int k = 0; k < size; k++) {
      QuadraturePoint *point = &points[e * size + k];
      *point = point_at(cell, mesh->order, support, k);
      point->weight *= viscosity[e * size + k];
      point->gradient = point->fluctuation = hs_cell_gradient(cell, k, c);
    }
  }
  remove_projection(n_points, points, support_n_nodes(mesh, support));
  remove_projection(n_points, points, support_n_nodes(mesh, support));
  for (gsize e = 0; e < (gsize)support_n_elements(mesh, support); e++) {
    element_at(&element, mesh, support, (int)e);
    for (int k = 0; k < size; k++) {
      const QuadraturePoint *point = &points[e * size + k];
      HsVec2 smooth = hs_scale(point->weight, hs_sub(point->gradient, point->fluctuation));
      for (int a = 0; a < size; a++)
        load[cell->nodes[a]] += hs_dot(smooth, cell->gradient[k][a]);
    }
  }
}
