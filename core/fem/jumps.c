/* On an edge from -1 to 1, the error of interpolation at the Gauss-Lobatto points is close to C (1 - s^2) P'(s), for
 * the Legendre polynomial P of the element's order p. With m = p (p + 1), its largest value is about C sqrt(2 p / pi).
 * At the ends its slope is C m, and its second derivative C m^2 / 2. The slopes of two neighbouring edges cancel if
 * their errors are alike, and the second derivatives cancel if the errors are opposite, so both jumps are used. */
#include "fem/jumps.h"

#include "element/cell.h"
#include "element/element.h"

/* The first two derivatives in arc length, at one end of an edge. For the rim itself they are the tangent's angle and
 * the curvature. */
typedef struct {
  double first, second;
} Derivatives;

/* `field` is NULL for the rim itself. */
static Derivatives derivatives_at(const HsRim *rim, int edge, const EdgeBasis *basis, const double *field) {
  EdgePoint point = edge_point(rim, edge, basis);
  if (!field)
    return (Derivatives){atan2(point.ds.y, point.ds.x), edge_point_curvature(point)};
  double ds = 0, dss = 0, square = hs_dot(point.ds, point.ds);
  for (int a = 1; a <= rim->order; a++) {
    double rise = field[edge_node(rim, edge, a)] - field[edge_node(rim, edge, 0)];
    ds += basis->ds[a] * rise;
    dss += basis->dss[a] * rise;
  }
  return (Derivatives){ds / sqrt(square), (dss - ds * hs_dot(point.ds, point.dss) / square) / square};
}

/* `ends` has the basis at the start and at the end of an edge. */
static double error_of_edge(const HsRim *rim, int edge, const EdgeBasis ends[2], const double *field) {
  int order = rim->order, vertex = order * edge;
  const int neighbours[] = {rim_previous_vertex(rim, vertex) / order, rim_next_vertex(rim, vertex) / order};
  double reach = edge_chord(rim, edge) / (2 * order * (order + 1)), error = 0;
  for (int end = 0; end < 2 && hs_rim_edge_is_free(rim, edge); end++) {
    if (!hs_rim_edge_is_free(rim, neighbours[end]))
      continue;
    Derivatives own = derivatives_at(rim, edge, &ends[end], field),
                other = derivatives_at(rim, neighbours[end], &ends[!end], field);
    double kink = field ? own.first - other.first : remainder(own.first - other.first, 2 * G_PI);
    error = fmax(error, reach * hypot(kink / 2, reach * (own.second - other.second)));
  }
  return sqrt(2 * order / G_PI) * error;
}

double jump_edge_error(const HsRim *rim, int edge) {
  return error_of_edge(rim, edge, (EdgeBasis[]){edge_basis_at(rim->order, 0), edge_basis_at(rim->order, 1)}, NULL);
}

void jump_rim_field_error(const HsRim *rim, const double *field, double *errors) {
  const EdgeBasis ends[] = {edge_basis_at(rim->order, 0), edge_basis_at(rim->order, 1)};
  for (int e = 0; e < rim->n_edges; e++)
    errors[e] = error_of_edge(rim, e, ends, field);
}

void jump_rim_error(const HsRim *rim, double *errors) {
  jump_rim_field_error(rim, NULL, errors);
  for (int i = rim->n_nodes - 1; i >= 0; i--)
    errors[i] = errors[i / rim->order];
}

/* The factor of a field's error, fitted to the true errors in the unit tests. */
static const double FIELD_FACTOR = 2.5;

/* The gradient is recovered at each node on the side of a cell, as the mean over the cells there. The mean is weighted
 * towards the smaller cells, which are the more accurate. */
void jump_field_error(const HsMesh *mesh, const double *field, double *errors) {
  int order = mesh->order, n = cell_boundary_nodes(order);
  g_autofree HsVec2 *own = g_new(HsVec2, (gsize)n * mesh->n_cells), *sums = g_new0(HsVec2, mesh->n_nodes);
  g_autofree double *weights = g_new0(double, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsVec2 gradients[MAX_NODES_PADDED];
    cell_nodal_gradients(mesh, c, field, gradients);
    double weight = 1 / fabs(cell_straight_area(mesh, c));
    for (int a = 0; a < n; a++) {
      int node = hs_mesh_cell(mesh, c)[a];
      own[(gsize)c * n + a] = gradients[a];
      sums[node] = hs_add_scaled(sums[node], weight, gradients[a]);
      weights[node] += weight;
    }
  }
  for (int c = 0; c < mesh->n_cells; c++) {
    double square = 0;
    for (int a = 0; a < n; a++) {
      int node = hs_mesh_cell(mesh, c)[a];
      HsVec2 difference = hs_add_scaled(own[(gsize)c * n + a], -1 / weights[node], sums[node]);
      square += hs_dot(difference, difference) / n;
    }
    errors[c] = FIELD_FACTOR * sqrt(square) * cell_size(mesh, c) / (order * (order + 1));
  }
}
