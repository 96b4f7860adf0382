/* Lagrange bases and quadrature rules. */
#include "element/element.h"

#include "base/kernel.h"

void reference_basis(int order, HsVec2 point, double *values, HsVec2 *gradients) {
  const double linear[] = {1 - point.x - point.y, point.x, point.y};
  static const HsVec2 slope[] = {{-1, -1}, {1, 0}, {0, 1}};
  for (int a = 0; a < 3; a++) {
    int b = (a + 1) % 3;
    values[a] = order == 1 ? linear[a] : linear[a] * (2 * linear[a] - 1);
    gradients[a] = order == 1 ? slope[a] : hs_scale(4 * linear[a] - 1, slope[a]);
    if (order == 2) {
      values[3 + a] = 4 * linear[a] * linear[b];
      gradients[3 + a] = hs_add_scaled(hs_scale(4 * linear[a], slope[b]), 4 * linear[b], slope[a]);
    }
  }
}

/* The quadrature rules of one order, with the basis tabulated at their points. */
typedef struct {
  double cell_weight[HS_CELL_POINTS], cell_basis[HS_CELL_POINTS][HS_CELL_NODES];
  HsVec2 cell_point[HS_CELL_POINTS], cell_gradient[HS_CELL_POINTS][HS_CELL_NODES];
  double edge_weight[HS_EDGE_POINTS], edge_basis[HS_EDGE_POINTS][HS_EDGE_NODES];
  double edge_slope[HS_EDGE_POINTS][HS_EDGE_NODES];
  double edge_as_cell[HS_EDGE_POINTS][HS_CELL_NODES]; /* edge_basis, with rows as long as those of cell_basis */
} Quadrature;

/* Adds the three quadrature points whose barycentric coordinates are the permutations of (1 - 2 s, s, s). */
static void add_orbit(Quadrature *rule, int order, int first, double s, double weight) {
  const HsVec2 points[] = {{s, s}, {1 - 2 * s, s}, {s, 1 - 2 * s}};
  for (int k = 0; k < 3; k++) {
    rule->cell_weight[first + k] = weight / 2;
    rule->cell_point[first + k] = points[k];
    reference_basis(order, points[k], rule->cell_basis[first + k], rule->cell_gradient[first + k]);
  }
}

/* An edge is the side y = 0 of the reference triangle. */
static void edge_basis_at(int order, double s, double *basis, double *slopes) {
  double values[HS_CELL_NODES] = {0};
  HsVec2 gradients[HS_CELL_NODES] = {0};
  reference_basis(order, hs_vec2(s, 0), values, gradients);
  const int along[] = {0, order == 1 ? 1 : 3, 1};
  for (int a = 0; a < (order == 1 ? 2 : 3); a++) {
    basis[a] = values[along[a]];
    slopes[a] = gradients[along[a]].x;
  }
}

static void add_edge_point(Quadrature *rule, int order, int k, double s, double weight) {
  rule->edge_weight[k] = weight;
  edge_basis_at(order, s, rule->edge_basis[k], rule->edge_slope[k]);
  for (int a = 0; a <= order; a++)
    rule->edge_as_cell[k][a] = rule->edge_basis[k][a];
}

static const Quadrature *quadrature_for(int order) {
  static Quadrature rules[2];
  static gsize ready = 0;
  if (g_once_init_enter(&ready)) {
    add_orbit(&rules[0], 1, 0, 1.0 / 6, 1.0 / 3);
    /* The six-point rule of degree 4, in closed form. */
    double spread = sqrt(38 - 44 * sqrt(0.4)), tilt = sqrt(213125 - 53320 * sqrt(10));
    add_orbit(&rules[1], 2, 0, (8 - sqrt(10) + spread) / 18, (620 + tilt) / 3720);
    add_orbit(&rules[1], 2, 3, (8 - sqrt(10) - spread) / 18, (620 - tilt) / 3720);
    for (int k = 0; k < 2; k++)
      add_edge_point(&rules[0], 1, k, 0.5 + (k - 0.5) / sqrt(3), 0.5);
    for (int k = 0; k < 3; k++)
      add_edge_point(&rules[1], 2, k, 0.5 + (k - 1) * sqrt(0.15), (k == 1 ? 8.0 : 5.0) / 18);
    g_once_init_leave(&ready, 1);
  }
  return &rules[order - 1];
}

/* Sets the cell's nodes and basis, and `jacobian` to that of the straight triangle. Returns whether the cell is
 * curved. */
static inline gboolean start_cell(HsCell *cell, const HsMesh *mesh, int index, const Quadrature *rule,
                                  HsMat2 *jacobian) {
  const int *nodes = cell->nodes = hs_mesh_cell(mesh, index);
  cell->n_nodes = cell->n_points = mesh->nodes_per_cell;
  cell->basis = rule->cell_basis;
  HsVec2 u = hs_sub(mesh->x[nodes[1]], mesh->x[nodes[0]]), v = hs_sub(mesh->x[nodes[2]], mesh->x[nodes[0]]);
  *jacobian = hs_mat2(u.x, v.x, u.y, v.y);
  return mesh->order == 2 && MIN(nodes[3], MIN(nodes[4], nodes[5])) < mesh->rim.n_nodes;
}

void cell_weights_at(HsCell *cell, const HsMesh *mesh, int index) {
  const Quadrature *rule = quadrature_for(mesh->order);
  HsMat2 straight;
  gboolean curved = start_cell(cell, mesh, index, rule, &straight);
  if (curved)
    for (int k = 0; k < HS_CELL_POINTS; k++)
      cell->weight[k] = rule->cell_weight[k] * hs_det(cell_jacobian(mesh, cell->nodes, rule->cell_gradient[k]));
  else
    for (int k = 0; k < HS_CELL_POINTS; k++)
      cell->weight[k] = rule->cell_weight[k] * hs_det(straight);
}

/* Sets the weights and gradients at `n_points` points from `first`, which share one Jacobian. */
static inline void map_points(HsCell *restrict cell, const Quadrature *restrict rule, HsMat2 jacobian, int first,
                              int n_points, int n_nodes) {
  double determinant = hs_det(jacobian);
  HsVec2 along_u = hs_scale(1 / determinant, hs_vec2(jacobian.yy, -jacobian.xy));
  HsVec2 along_v = hs_scale(1 / determinant, hs_vec2(-jacobian.yx, jacobian.xx));
  for (int k = first; k < first + n_points; k++) {
    cell->weight[k] = rule->cell_weight[k] * determinant;
    for (int a = 0; a < n_nodes; a++)
      cell->gradient[k][a] =
          hs_add_scaled(hs_scale(rule->cell_gradient[k][a].x, along_u), rule->cell_gradient[k][a].y, along_v);
  }
}

WIDE_KERNEL static void map_cell(HsCell *cell, const HsMesh *mesh, int index) {
  const Quadrature *rule = quadrature_for(mesh->order);
  HsMat2 straight;
  if (start_cell(cell, mesh, index, rule, &straight))
    for (int k = 0; k < 6; k++)
      map_points(cell, rule, cell_jacobian(mesh, cell->nodes, rule->cell_gradient[k]), k, 1, 6);
  else if (mesh->order == 2)
    map_points(cell, rule, straight, 0, 6, 6);
  else
    map_points(cell, rule, straight, 0, 3, 3);
}

void hs_cell_at(HsCell *cell, const HsMesh *mesh, int index) { map_cell(cell, mesh, index); }

/* The L2 projection onto linear functions. The dual basis of the barycentric coordinates lambda is 24 lambda - 6. */
void points_to_nodes(int order, const HsVec2 *at_points, HsVec2 *at_nodes) {
  const Quadrature *rule = quadrature_for(order);
  at_nodes[0] = at_nodes[1] = at_nodes[2] = hs_vec2(0, 0);
  for (int k = 0; k < 3 * order; k++) {
    HsVec2 point = rule->cell_point[k];
    const double lambda[] = {1 - point.x - point.y, point.x, point.y};
    for (int a = 0; a < 3; a++)
      at_nodes[a] = hs_add_scaled(at_nodes[a], rule->cell_weight[k] * (24 * lambda[a] - 6), at_points[k]);
  }
  for (int a = 0; order == 2 && a < 3; a++)
    at_nodes[3 + a] = hs_between(at_nodes[a], at_nodes[(a + 1) % 3], 0.5);
}

/* The number `n` of nodes on an edge is a constant at each call, so that the compiler unrolls the loops. */
__attribute__((always_inline)) static inline void map_edge(HsEdge *restrict edge, const HsRim *rim, int index, int n) {
  const Quadrature *rule = quadrature_for(rim->order);
  edge->n_nodes = edge->n_points = n;
  edge->basis = rule->edge_basis;
  edge->nodes[0] = rim->order * index;
  for (int a = 1; a < n; a++)
    edge->nodes[a] = rim->next[edge->nodes[a - 1]];
  for (int k = 0; k < n; k++) {
    HsVec2 along = {0, 0};
    for (int a = 1; a < n; a++)
      along = hs_add_scaled(along, rule->edge_slope[k][a], hs_sub(rim->x[edge->nodes[a]], rim->x[edge->nodes[0]]));
    double length = hs_norm(along), per_length = 1 / length;
    edge->weight[k] = rule->edge_weight[k] * length;
    edge->tangent[k] = hs_scale(per_length, along);
    edge->normal[k] = hs_right(edge->tangent[k]);
    for (int a = 0; a < n; a++)
      edge->slope[k][a] = rule->edge_slope[k][a] * per_length;
  }
}

void hs_edge_at(HsEdge *edge, const HsRim *rim, int index) {
  if (rim->order == 2)
    map_edge(edge, rim, index, 3);
  else
    map_edge(edge, rim, index, 2);
}

/* The Gauss-Newton method, started from the edge's middle. */
HsVec2 edge_nearest(const HsRim *rim, int edge, HsVec2 x, double *basis) {
  enum { ITERATIONS = 6 };
  HsVec2 nearest = x;
  double s = 0.5, slopes[HS_EDGE_NODES] = {0};
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    edge_basis_at(rim->order, s, basis, slopes);
    HsVec2 first = rim->x[(gsize)rim->order * edge], along = {0, 0};
    nearest = first;
    for (int a = 1, node = rim->order * edge + 1; a <= MIN(rim->order, HS_EDGE_NODES - 1); a++, node++) {
      HsVec2 offset = hs_sub(rim->x[rim->next[node - 1]], first);
      nearest = hs_add_scaled(nearest, basis[a], offset);
      along = hs_add_scaled(along, slopes[a], offset);
    }
    s = fmin(fmax(s + hs_dot(hs_sub(x, nearest), along) / hs_dot(along, along), 0), 1);
  }
  return nearest;
}

const double (*edge_basis_in_cell_rows(int order))[HS_CELL_NODES] { return quadrature_for(order)->edge_as_cell; }

/* A parabolic edge adds 4/3 of its inscribed triangle to its chord's area. */
double edge_swept_area(const HsRim *rim, int first_node, HsVec2 origin) {
  HsVec2 start = rim->x[first_node], chord = hs_sub(rim->x[rim->next[first_node + rim->order - 1]], start);
  double bulge = rim->order == 2 ? 4 * hs_cross(hs_sub(rim->x[first_node + 1], start), chord) / 3 : 0;
  return (hs_cross(hs_sub(start, origin), chord) + bulge) / 2;
}

/* 4 sqrt(3) area / (sum of squared sides), for the triangle with sides a and b. */
static double corner_quality(HsVec2 a, HsVec2 b) {
  double quality = sqrt(3) * hs_cross(a, b) / (hs_dot(a, a) + hs_dot(b, b) - hs_dot(a, b));
  return isnan(quality) ? -1 : quality;
}

/* The tangent at `start` of the parabola through three points. */
static HsVec2 leaving_tangent(HsVec2 start, HsVec2 middle, HsVec2 end) {
  return hs_add_scaled(hs_sub(start, end), 4, hs_sub(middle, start));
}

/* With one curved edge the Jacobian is linear, so its extremes are at the vertices. */
double cell_quality(const HsMesh *mesh, const int *cell) {
  const HsVec2 *x = mesh->x;
  if (mesh->order == 1 || MIN(cell[3], MIN(cell[4], cell[5])) >= mesh->rim.n_nodes)
    return corner_quality(hs_sub(x[cell[1]], x[cell[0]]), hs_sub(x[cell[2]], x[cell[0]]));
  double quality = 1;
  for (int a = 0; a < 3; a++) {
    int after = (a + 1) % 3, before = (a + 2) % 3;
    double here = corner_quality(leaving_tangent(x[cell[a]], x[cell[3 + a]], x[cell[after]]),
                                 leaving_tangent(x[cell[a]], x[cell[3 + before]], x[cell[before]]));
    quality = MIN(quality, here);
  }
  return quality;
}
