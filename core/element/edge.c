#include "element/edge.h"

#include "element/polynomials.h"

#include <string.h>

/* The rounds of Newton's method that find an edge's nearest point, and the change of s at which they stop. No round
 * goes further than twice the distance to the nearest point of the tangent. */
enum { MOST_NEAREST_ROUNDS = 12 };
static const double NEAREST_PRECISION = 1e-12;

/* Calls a function with the order of element as a constant, so that its loops are unrolled. */
#define WITH_ORDER(order, part, ...)                                                                                   \
  ((order) == 2   ? part(2, __VA_ARGS__)                                                                               \
   : (order) == 4 ? part(4, __VA_ARGS__)                                                                               \
   : (order) == 6 ? part(6, __VA_ARGS__)                                                                               \
   : (order) == 8 ? part(8, __VA_ARGS__)                                                                               \
                  : part(1, __VA_ARGS__))

/* The offsets of an edge's nodes from its first. Sums over them keep their digits far from the origin. */
KERNEL_PART void gather_offsets(int order, const HsRim *rim, int edge, HsVec2 *offsets) {
  const HsVec2 *x = rim->x + (gsize)order * edge;
  for (int a = 0; a < order; a++)
    offsets[a] = hs_sub(x[a], x[0]);
  offsets[order] = hs_sub(rim->x[edge_node(rim, edge, rim->order)], x[0]);
}

KERNEL_PART HsVec2 combine(int n, const double *factors, const HsVec2 *offsets) {
  HsVec2 sum = {0, 0};
  for (int a = 1; a < n; a++)
    sum = hs_add_scaled(sum, factors[a], offsets[a]);
  return sum;
}

KERNEL_PART void map_edge(int order, Edge *restrict edge, const HsRim *rim, int index) {
  const Reference *reference = reference_edge(order);
  const int n = edge->n_nodes = edge->n_points = order + 1;
  HsVec2 offsets[MAX_EDGE_NODES];
  gather_offsets(order, rim, index, offsets);
  for (int k = 0; k < n; k++) {
    edge->nodes[k] = k < order ? order * index + k : edge_node(rim, index, k);
    edge->basis[k] = reference->basis.by_point + k * PADDED((gsize)n);
    edge->ds[k] = reference->du.by_point + k * PADDED((gsize)n);
    HsVec2 along = combine(n, edge->ds[k], offsets);
    double length = hs_norm(along);
    edge->weight[k] = reference->weights[k] * length;
    edge->per_length[k] = 1 / length;
    edge->tangent[k] = hs_scale(edge->per_length[k], along);
    edge->normal[k] = hs_right(edge->tangent[k]);
  }
}

void edge_at(Edge *edge, const HsRim *rim, int index) { WITH_ORDER(rim->order, map_edge, edge, rim, index); }

EdgeBasis edge_basis_at(int order, double s) {
  const Reference *reference = reference_edge(order);
  EdgeBasis basis = {0};
  lagrange_at(order + 1, reference->parameters, reference->scales, s, basis.value, basis.ds, basis.dss);
  return basis;
}

EdgePoint edge_point(const HsRim *rim, int edge, const EdgeBasis *basis) {
  int n = rim->order + 1;
  HsVec2 offsets[MAX_EDGE_NODES];
  gather_offsets(rim->order, rim, edge, offsets);
  return (EdgePoint){.x = hs_add(rim->x[(gsize)rim->order * edge], combine(n, basis->value, offsets)),
                     .ds = combine(n, basis->ds, offsets),
                     .dss = combine(n, basis->dss, offsets)};
}

HsVec2 edge_nearest(const HsRim *rim, int edge, HsVec2 x, double *basis) {
  double s = 0.5;
  for (int round = 1;; round++) {
    EdgeBasis here = edge_basis_at(rim->order, s);
    EdgePoint point = edge_point(rim, edge, &here);
    HsVec2 miss = hs_sub(x, point.x);
    double square = hs_dot(point.ds, point.ds), second = MAX(square - hs_dot(miss, point.dss), square / 2);
    double next = fmin(fmax(s + hs_dot(miss, point.ds) / second, 0), 1);
    if (round == MOST_NEAREST_ROUNDS || fabs(next - s) < NEAREST_PRECISION) {
      memcpy(basis, here.value, (rim->order + 1) * sizeof(double));
      return point.x;
    }
    s = next;
  }
}

/* With the offsets x_b, the integral of phi_a dx along the edge is sum_b derivative[a][b] x_b. */
KERNEL_PART void integrate_normal(int order, const HsRim *rim, int edge, HsVec2 *restrict gradient) {
  const double *derivative = reference_edge(order)->derivative;
  HsVec2 offsets[MAX_EDGE_NODES];
  gather_offsets(order, rim, edge, offsets);
  for (gsize a = 0; a <= (gsize)order; a++)
    gradient[a] = hs_right(combine(order + 1, derivative + a * PADDED((gsize)order + 1), offsets));
}

void edge_area_gradient(const HsRim *rim, int edge, HsVec2 *gradient) {
  WITH_ORDER(rim->order, integrate_normal, rim, edge, gradient);
}

/* The area is that of the triangle on the chord, plus the bulge between the chord and the curve. The bulge is half the
 * integral of x cross dx, in which the terms (a, b) and (b, a) are equal, by parts. */
KERNEL_PART double swept_area(int order, const HsRim *rim, int vertex, HsVec2 origin) {
  const double *derivative = reference_edge(order)->derivative;
  HsVec2 offsets[MAX_EDGE_NODES];
  gather_offsets(order, rim, vertex / order, offsets);
  double bulge = 0;
  for (gsize a = 2; a <= (gsize)order; a++)
    bulge += hs_cross(offsets[a], combine((int)a, derivative + a * PADDED((gsize)order + 1), offsets));
  return hs_cross(hs_sub(rim->x[vertex], origin), offsets[order]) / 2 + bulge;
}

double edge_swept_area(const HsRim *rim, int vertex, HsVec2 origin) {
  return WITH_ORDER(rim->order, swept_area, rim, vertex, origin);
}

double hs_rim_resolution(const HsRim *rim, int node) {
  const HsVec2 *parameter = reference_edge(rim->order)->nodes + node % rim->order;
  return hs_rim_spacing(rim, node) / (rim->order * (parameter[1].x - parameter[0].x));
}
