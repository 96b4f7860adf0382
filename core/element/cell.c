#include "element/cell.h"

/* Newton's method has inverted the map once it changes the reference point by less than this. */
static const double INVERSION_STEP = 1e-8;
enum { MOST_INVERSION_ROUNDS = 12 };
/* A node lies on its side's chord if it is within this fraction of the chord's length. */
static const double ON_CHORD = 1e-14;

static const HsVec2 BARYCENTRIC_GRADIENTS[] = {{-1, -1}, {1, 0}, {0, 1}};

/* The departures of the nodes within a side from the side's chord. Returns FALSE if the side is straight. */
static gboolean find_departures(const HsMesh *mesh, const int *nodes, int side, HsVec2 *departures) {
  if (!mesh->is_subdivided && !cell_side_is_on_rim(mesh, nodes, side))
    return FALSE;
  const HsVec2 *parameters = reference_edge(mesh->order)->nodes + 1;
  HsVec2 start = mesh->x[nodes[side]], chord = hs_sub(mesh->x[nodes[(side + 1) % 3]], start);
  double square = 0;
  for (int j = 0; j < mesh->order - 1; j++) {
    departures[j] =
        hs_add_scaled(hs_sub(mesh->x[nodes[cell_side_node(mesh->order, side, j + 1)]], start), -parameters[j].x, chord);
    square += hs_dot(departures[j], departures[j]);
  }
  return square > ON_CHORD * ON_CHORD * hs_dot(chord, chord);
}

gboolean cell_is_curved(const HsMesh *mesh, const int *nodes) {
  HsVec2 departures[MAX_ELEMENT_ORDER - 1];
  return find_departures(mesh, nodes, 0, departures) || find_departures(mesh, nodes, 1, departures) ||
         find_departures(mesh, nodes, 2, departures);
}

/* Turns the departures of a side's nodes into the coefficients of D, by Newton's divided differences. */
static void fit_side(const HsVec2 *parameters, int n, HsVec2 *c) {
  for (int j = 0; j < n; j++)
    c[j] = hs_scale(1 / (parameters[j].x * (1 - parameters[j].x)), c[j]);
  for (int level = 1; level < n; level++)
    for (int j = n - 1; j >= level; j--)
      c[j] = hs_scale(0.5 / (parameters[j].x - parameters[j - level].x), hs_sub(c[j], c[j - 1]));
  for (int level = n - 2; level >= 0; level--)
    for (int j = level; j < n - 1; j++)
      c[j] = hs_add_scaled(c[j], 1 - 2 * parameters[level].x, c[j + 1]);
}

void cell_map_init(CellMap *map, const HsMesh *mesh, const int *nodes) {
  map->order = mesh->order;
  map->origin = mesh->x[nodes[0]];
  map->affine = cell_affine_part(mesh, nodes);
  map->n_curved = 0;
  for (int side = 0; side < 3; side++) {
    CurvedSide *curved = &map->curved[map->n_curved];
    if (find_departures(mesh, nodes, curved->side = side, curved->coefficients)) {
      fit_side(reference_edge(mesh->order)->nodes + 1, mesh->order - 1, curved->coefficients);
      map->n_curved++;
    }
  }
}

/* The term of one curved side, and its derivative. */
static inline HsVec2 side_term(const CellMap *map, const CurvedSide *curved, HsVec2 point, HsMat2 *derivative) {
  const double barycentric[] = {1 - point.x - point.y, point.x, point.y};
  int a = curved->side, b = (a + 1) % 3;
  double from = barycentric[a], to = barycentric[b];
  HsVec2 value = {0, 0}, slope = {0, 0};
  for (int m = map->order - 2; m >= 0; m--) {
    slope = hs_add_scaled(value, to - from, slope);
    value = hs_add_scaled(curved->coefficients[m], to - from, value);
  }
  HsVec2 product_gradient = hs_add_scaled(hs_scale(from, BARYCENTRIC_GRADIENTS[b]), to, BARYCENTRIC_GRADIENTS[a]);
  *derivative = hs_mat2_add_scaled(hs_outer(value, product_gradient), from * to,
                                   hs_outer(slope, hs_sub(BARYCENTRIC_GRADIENTS[b], BARYCENTRIC_GRADIENTS[a])));
  return hs_scale(from * to, value);
}

HsVec2 cell_map_curved_part(const CellMap *map, HsVec2 point) {
  HsVec2 offset = {0, 0};
  HsMat2 unused_derivative;
  for (int k = 0; k < map->n_curved; k++)
    offset = hs_add(offset, side_term(map, &map->curved[k], point, &unused_derivative));
  return offset;
}

HsMat2 cell_map_jacobian(const CellMap *map, HsVec2 point) {
  HsMat2 jacobian = map->affine, derivative;
  for (int k = 0; k < map->n_curved; k++) {
    side_term(map, &map->curved[k], point, &derivative);
    jacobian = hs_mat2_add_scaled(jacobian, 1, derivative);
  }
  return jacobian;
}

gboolean cell_map_invert(const CellMap *map, HsVec2 x, HsVec2 *point) {
  *point = hs_vec2(1.0 / 3, 1.0 / 3);
  for (int round = 0; round < MOST_INVERSION_ROUNDS; round++) {
    HsVec2 miss = hs_sub(hs_sub(x, map->origin), cell_map_offset(map, *point));
    HsVec2 change = hs_apply(hs_inverse(cell_map_jacobian(map, *point)), miss);
    *point = hs_add(*point, change);
    if (hs_norm(change) < INVERSION_STEP)
      return TRUE;
  }
  return FALSE;
}

/* 4 sqrt(3) area / (sum of squared sides), for the triangle to which this matrix takes the reference one. */
static double affine_quality(HsMat2 jacobian) {
  HsVec2 a = {jacobian.xx, jacobian.yx}, b = {jacobian.xy, jacobian.yy};
  double quality = sqrt(3) * hs_cross(a, b) / (hs_dot(a, a) + hs_dot(b, b) - hs_dot(a, b));
  return isnan(quality) ? -1 : quality;
}

/* A curved cell is as good as its map's derivative is at the worst of its vertices and of the nodes on its curved
 * sides. */
double cell_quality(const HsMesh *mesh, const int *nodes) {
  CellMap map;
  cell_map_init(&map, mesh, nodes);
  if (map.n_curved == 0)
    return affine_quality(map.affine);
  const HsVec2 *points = reference_cell(mesh->order)->nodes;
  double quality = 1;
  for (int a = 0; a < 3; a++)
    quality = fmin(quality, affine_quality(cell_map_jacobian(&map, points[a])));
  for (int k = 0; k < map.n_curved; k++)
    for (int j = 1; j < mesh->order; j++)
      quality = fmin(
          quality, affine_quality(cell_map_jacobian(&map, points[cell_side_node(mesh->order, map.curved[k].side, j)])));
  return quality;
}
