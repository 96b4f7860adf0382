/* Let P project a gradient onto a space of smoother functions, with the viscosity as weight. P is symmetric and lies
 * between 0 and 1, so the net term (viscosity (1 - P)^2 grad c, grad q) can only damp. It is of high order where c is
 * smooth, and it keeps mass. With the whole diffusion implicit, it is stable at any step.
 *
 * Up to order 2, that space is the continuous linear functions, with lumped masses. At a high order p it is the
 * polynomials of degree p - 2 in each element, where the viscosity is uniform, and then (1 - P)^2 = 1 - P. */
#include "species/stabilize.h"

#include "element/element.h"
#include "solver/vector.h"

typedef struct {
  double weight;      /* the quadrature weight times the viscosity */
  HsVec2 gradient;    /* of c */
  HsVec2 fluctuation; /* the gradient, after 1 - P has been applied to it */
  int corners[3];     /* the element's vertices */
  double hats[3];     /* the linear basis functions of those corners */
} QuadraturePoint;

static QuadraturePoint point_at(const Element *element, int k) {
  const Reference *reference = element->reference;
  HsVec2 x = reference->points[k];
  QuadraturePoint point = {.weight = element->weight[k], .hats = {1 - x.x - x.y, x.x, x.y}};
  for (int a = 0; a <= reference->dimension; a++)
    point.corners[a] = element->nodes[reference->dimension == 1 ? a * reference->order : a];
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

static void stabilize_low_order(const HsMesh *mesh, Support support, const double *viscosity, const double *c,
                                double *load) {
  gsize size = support_n_points(mesh, support), n_elements = support_n_elements(mesh, support);
  g_autofree QuadraturePoint *points = g_new0(QuadraturePoint, size * n_elements);
  Element element;
  HsVec2 vectors[MAX_POINTS_PADDED];
  for (gsize e = 0; e < n_elements; e++) {
    element_at(&element, mesh, support, (int)e);
    element_gradients(&element, c, vectors);
    for (gsize k = 0; k < size; k++) {
      QuadraturePoint *point = &points[e * size + k];
      *point = point_at(&element, (int)k);
      point->weight *= viscosity[e * size + k];
      point->gradient = point->fluctuation = vectors[k];
    }
  }
  remove_projection(size * n_elements, points, support_n_nodes(mesh, support));
  remove_projection(size * n_elements, points, support_n_nodes(mesh, support));
  for (gsize e = 0; e < n_elements; e++) {
    element_at(&element, mesh, support, (int)e);
    for (gsize k = 0; k < size; k++)
      vectors[k] =
          hs_scale(viscosity[e * size + k], hs_sub(points[e * size + k].gradient, points[e * size + k].fluctuation));
    element_test_gradients(&element, vectors, load);
  }
}

/* Replaces vectors at an element's points by P of them. In a curved element the modes are orthonormal once they are
 * divided by the square root of the map's determinant, so P is the projection onto those quotients. */
static void project_onto_modes(const Element *element, HsVec2 *vectors) {
  const Reference *reference = element->reference;
  int n_modes = reference_n_modes(reference, reference->order - 2), stride = reference->node_stride;
  double roots[MAX_POINTS_PADDED];
  HsVec2 coefficients[MAX_NODES_PADDED] = {{0}};
  for (int k = 0; k < element->n_points; k++) {
    roots[k] = sqrt(element->weight[k] / reference->weights[k]);
    for (int m = 0; m < n_modes; m++)
      coefficients[m] = hs_add_scaled(
          coefficients[m], reference->weights[k] * roots[k] * reference->modes.by_point[k * stride + m], vectors[k]);
  }
  for (int k = 0; k < element->n_points; k++) {
    vectors[k] = hs_vec2(0, 0);
    for (int m = 0; m < n_modes; m++)
      vectors[k] = hs_add_scaled(vectors[k], reference->modes.by_point[k * stride + m] / roots[k], coefficients[m]);
  }
}

static void stabilize_high_order(const HsMesh *mesh, Support support, const double *viscosity, const double *c,
                                 double *load) {
  gsize size = support_n_points(mesh, support);
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    if (viscosity[e * size] == 0 || (support == ON_RIM && !hs_rim_edge_is_free(&mesh->rim, e)))
      continue;
    Element element;
    element_at(&element, mesh, support, e);
    HsVec2 gradients[MAX_POINTS_PADDED];
    element_gradients(&element, c, gradients);
    project_onto_modes(&element, gradients);
    vector_scale(2 * element.n_points, &gradients->x, viscosity[e * size]);
    element_test_gradients(&element, gradients, load);
  }
}

void stabilize(const HsMesh *mesh, Support support, const double *viscosity, const double *c, double *load) {
  (is_high_order(mesh->order) ? stabilize_high_order : stabilize_low_order)(mesh, support, viscosity, c, load);
}
