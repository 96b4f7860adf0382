#include "fem/locate.h"

#include "curves/boxes.h"
#include "element/element.h"

enum { MOST_NEWTON_ITERATIONS = 12 };
/* Newton's method has converged when its step in reference coordinates is below this. */
static const double NEWTON_TOLERANCE = 1e-8;
/* A point is inside a cell if no barycentric coordinate is negative by more than this. */
static const double INSIDE_TOLERANCE = 1e-9;
/* The box of a cell at the rim is widened by its size over this number, for curved edges and for points just
 * outside. */
static const double BOX_SIZE_OVER_MARGIN = 2;
/* A rim edge is a candidate for the points within this many of its lengths of its centre, along each axis. */
static const double EDGE_SEARCH_RANGE = 2;
/* A point is on a rim edge if it is within the edge's length over this number. */
static const double EDGE_OVER_TOLERANCE = 10;

/* Inverts a cell's map by Newton's method, which is exact after one step on a straight cell. Returns the least
 * barycentric coordinate, which is negative outside the cell. */
static double invert_cell_map(const HsMesh *mesh, const int *nodes, HsVec2 x, double *basis) {
  HsVec2 point = {1.0 / 3, 1.0 / 3}, gradients[HS_CELL_NODES];
  for (int iteration = 0; iteration < MOST_NEWTON_ITERATIONS; iteration++) {
    reference_basis(mesh->order, point, basis, gradients);
    HsVec2 residual = hs_sub(x, mesh->x[nodes[0]]);
    for (int a = 1; a < mesh->nodes_per_cell; a++)
      residual = hs_add_scaled(residual, -basis[a], hs_sub(mesh->x[nodes[a]], mesh->x[nodes[0]]));
    HsVec2 change = hs_apply(hs_inverse(cell_jacobian(mesh, nodes, gradients)), residual);
    point = hs_add(point, change);
    if (hs_norm(change) < NEWTON_TOLERANCE) {
      reference_basis(mesh->order, point, basis, gradients);
      return MIN(1 - point.x - point.y, MIN(point.x, point.y));
    }
  }
  return -INFINITY;
}

static gboolean in_same_family(const HsMesh *mesh, Support support, const Families *families, int point, int element) {
  return !families ||
         families->of_point[point] ==
             families->of_region[support_region_of(mesh, support, element_node(mesh, support, element, 0))];
}

static void locate_in_bulk(const HsMesh *mesh, int n_points, const HsVec2 *points, const Families *families,
                           HsLocation *locations) {
  Box points_box = box_around(n_points, points, 0);
  g_autoptr(BoxTree) tree = box_tree_new();
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    const HsVec2 corners[] = {mesh->x[nodes[0]], mesh->x[nodes[1]], mesh->x[nodes[2]]};
    Box box = box_around(3, corners, 0);
    if (MIN(nodes[0], MIN(nodes[1], nodes[2])) < mesh->rim.n_nodes)
      box = box_around(3, corners, box_size(box) / BOX_SIZE_OVER_MARGIN);
    if (boxes_overlap(box, points_box))
      box_tree_add(tree, box, c);
  }
  for (int i = 0; i < n_points; i++) {
    int n_near = 0;
    const int *near = box_tree_search(tree, box_around(1, &points[i], 0), &n_near);
    double deepest = -INFINITY;
    locations[i] = (HsLocation){.cell = -1};
    for (int k = 0; k < n_near && deepest < 0; k++) {
      if (!in_same_family(mesh, IN_BULK, families, i, near[k]))
        continue;
      HsLocation location = {.cell = near[k]};
      double depth = invert_cell_map(mesh, hs_mesh_cell(mesh, near[k]), points[i], location.basis);
      location.inside = depth > -INSIDE_TOLERANCE;
      if (depth > deepest) {
        deepest = depth;
        locations[i] = location;
      }
    }
  }
}

static double edge_length(const HsMesh *mesh, int edge) {
  return hs_distance(mesh->x[element_node(mesh, ON_RIM, edge, 0)],
                     mesh->x[element_node(mesh, ON_RIM, edge, mesh->order)]);
}

static void locate_on_rim(const HsMesh *mesh, int n_points, const HsVec2 *points, const Families *families,
                          HsLocation *locations) {
  g_autoptr(BoxTree) tree = box_tree_new();
  for (int e = 0; e < mesh->rim.n_edges; e++)
    if (hs_rim_edge_is_free(&mesh->rim, e))
      box_tree_add(tree,
                   box_around(1, (HsVec2[]){element_centre(mesh, ON_RIM, e)}, EDGE_SEARCH_RANGE * edge_length(mesh, e)),
                   e);
  for (int i = 0; i < n_points; i++) {
    int n_near = 0;
    const int *near = box_tree_search(tree, box_around(1, &points[i], 0), &n_near);
    double least = INFINITY;
    locations[i] = (HsLocation){.cell = -1};
    for (int k = 0; k < n_near; k++) {
      if (!in_same_family(mesh, ON_RIM, families, i, near[k]))
        continue;
      HsLocation location = {.cell = near[k]};
      double distance = hs_distance(points[i], edge_nearest(&mesh->rim, near[k], points[i], location.basis));
      location.inside = distance < edge_length(mesh, near[k]) / EDGE_OVER_TOLERANCE;
      if (distance < least) {
        least = distance;
        locations[i] = location;
      }
    }
  }
}

void locate_points(const HsMesh *mesh, Support support, int n_points, const HsVec2 *points, const Families *families,
                   HsLocation *locations) {
  (support == ON_RIM ? locate_on_rim : locate_in_bulk)(mesh, n_points, points, families, locations);
}

void hs_mesh_locate(const HsMesh *mesh, int n_points, const HsVec2 *points, HsLocation *locations) {
  locate_in_bulk(mesh, n_points, points, NULL, locations);
}

double location_value(const HsMesh *mesh, Support support, const HsLocation *location, const double *field,
                      gsize stride) {
  double value = 0;
  for (int a = 0; a < support_element_size(mesh, support); a++)
    value += location->basis[a] * field[stride * element_node(mesh, support, location->cell, a)];
  return value;
}
