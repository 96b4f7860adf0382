/* A rim edge is the polynomial curve through its nodes. Its parameter s runs from 0 to 1. */
#pragma once

#include "element/reference.h"

/* The parameter of node j of an edge. */
static inline double edge_node_parameter(int order, int j) { return reference_edge(order)->nodes[j].x; }

/* The node at which the edge that starts at a vertex ends, and the vertex at which the edge before it starts. */
static inline int rim_next_vertex(const HsRim *rim, int vertex) { return rim->next[vertex + rim->order - 1]; }
static inline int rim_previous_vertex(const HsRim *rim, int vertex) { return rim->previous[vertex] - rim->order + 1; }

/* Node number `a` of an edge, from 0 to the order. */
static inline int edge_node(const HsRim *rim, int edge, int a) {
  return a < rim->order ? rim->order * edge + a : rim_next_vertex(rim, rim->order * edge);
}

/* The distance between the two ends of an edge. */
static inline double edge_chord(const HsRim *rim, int edge) {
  return hs_distance(rim->x[edge_node(rim, edge, 0)], rim->x[edge_node(rim, edge, rim->order)]);
}

/* An edge at the points of its Gauss rule, of which there are as many as it has nodes. */
typedef struct {
  int n_nodes, n_points;
  int nodes[MAX_EDGE_NODES];
  const double *basis[MAX_EDGE_NODES],
      *ds[MAX_EDGE_NODES];           /* [point][node]: the basis functions, and their derivatives in s */
  double weight[MAX_EDGE_NODES];     /* sums to the edge's length */
  double per_length[MAX_EDGE_NODES]; /* ds over the element of arc length */
  HsVec2 tangent[MAX_EDGE_NODES], normal[MAX_EDGE_NODES];
} Edge;

void edge_at(Edge *edge, const HsRim *rim, int index);

static inline double edge_value(const Edge *edge, int point, const double *field) {
  double sum = 0;
  for (int a = 0; a < edge->n_nodes; a++)
    sum += edge->basis[point][a] * field[edge->nodes[a]];
  return sum;
}

static inline HsVec2 edge_vector(const Edge *edge, int point, const HsVec2 *field) {
  HsVec2 sum = {0, 0};
  for (int a = 0; a < edge->n_nodes; a++)
    sum = hs_add_scaled(sum, edge->basis[point][a], field[edge->nodes[a]]);
  return sum;
}

/* The basis functions of an edge at any s, with their first two derivatives. */
typedef struct {
  double value[MAX_EDGE_NODES], ds[MAX_EDGE_NODES], dss[MAX_EDGE_NODES];
} EdgeBasis;

EdgeBasis edge_basis_at(int order, double s);

/* A point of an edge, with the first two derivatives of the position in s. */
typedef struct {
  HsVec2 x, ds, dss;
} EdgePoint;

EdgePoint edge_point(const HsRim *rim, int edge, const EdgeBasis *basis);

static inline double edge_point_curvature(EdgePoint point) {
  return hs_cross(point.ds, point.dss) / pow(hs_norm(point.ds), 3);
}

/* The point of an edge that is nearest to x. `basis` gets the values of the edge's basis functions there. */
HsVec2 edge_nearest(const HsRim *rim, int edge, HsVec2 x, double *basis);

/* For each node of an edge, the integral over the edge of its basis function times the outward normal. */
void edge_area_gradient(const HsRim *rim, int edge, HsVec2 *gradient);

/* The area that the line from `origin` sweeps as it runs along the edge that starts at a vertex. */
double edge_swept_area(const HsRim *rim, int vertex, HsVec2 origin);

/* The spacing by which rules about the shape of cells judge the rim at a node. See quadratic_spacing_factor(). */
static inline double rim_quadratic_spacing(const HsRim *rim, int node) {
  return quadratic_spacing_factor(rim->order) * hs_rim_resolution(rim, node);
}

/* The distance from the end of an edge to its nearest node, over the mean distance between its nodes. */
static inline double first_spacing_share(int order) { return order * edge_node_parameter(order, 1); }
