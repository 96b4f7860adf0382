#include "fem/locate.h"

#include "curves/boxes.h"
#include "element/cell.h"

#include <string.h>

/* A point is inside a cell if no barycentric coordinate is negative by more than this. */
static const double INSIDE_TOLERANCE = 1e-9;
/* The box of a cell at the rim is widened by its size over this number, for curved edges and for points just
 * outside. */
static const double BOX_SIZE_OVER_MARGIN = 2;
/* A rim edge is a candidate for the points within this many of its lengths of its centre, along each axis. */
static const double EDGE_SEARCH_RANGE = 2;
/* A point is on a rim edge if it is within the edge's length over this number. */
static const double EDGE_OVER_TOLERANCE = 10;

static gboolean in_same_family(const HsMesh *mesh, Support support, const Families *families, int point, int element) {
  return !families ||
         families->of_point[point] ==
             families->of_region[support_region_of(mesh, support, element_node(mesh, support, element, 0))];
}

static double *basis_row(const Locations *locations, int point) {
  return locations->basis + (gsize)point * support_element_size(locations->mesh, locations->support);
}

static BoxTree *cells_near(const HsMesh *mesh, Box region) {
  BoxTree *tree = box_tree_new();
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    const HsVec2 corners[] = {mesh->x[nodes[0]], mesh->x[nodes[1]], mesh->x[nodes[2]]};
    Box box = box_around(3, corners, 0);
    if (mesh->is_subdivided || cell_touches_rim(mesh, nodes))
      box = box_around(3, corners, box_size(box) / BOX_SIZE_OVER_MARGIN);
    if (boxes_overlap(box, region))
      box_tree_add(tree, box, c);
  }
  return tree;
}

/* This and the next function pass over the points that are known to be inside. */
static void locate_in_bulk(Locations *locations, int n_points, const HsVec2 *points, const Families *families) {
  const HsMesh *mesh = locations->mesh;
  g_autoptr(BoxTree) tree = cells_near(mesh, box_around(n_points, points, 0));
  for (int i = 0; i < n_points; i++) {
    if (locations->inside[i])
      continue;
    int n_near = 0;
    const int *near = box_tree_search(tree, box_around(1, &points[i], 0), &n_near);
    double deepest = -INFINITY, basis[MAX_NODES_PADDED];
    HsVec2 best = {0, 0}, point = {0, 0};
    for (int k = 0; k < n_near && deepest < 0; k++) {
      CellMap map;
      cell_map_init(&map, mesh, hs_mesh_cell(mesh, near[k]));
      if (!in_same_family(mesh, IN_BULK, families, i, near[k]) || !cell_map_invert(&map, points[i], &point))
        continue;
      double depth = MIN(1 - point.x - point.y, MIN(point.x, point.y));
      if (depth > deepest) {
        deepest = depth;
        best = point;
        locations->element[i] = near[k];
      }
    }
    locations->depth[i] = deepest;
    locations->inside[i] = deepest > -INSIDE_TOLERANCE;
    reference_basis(reference_cell(mesh->order), best, basis);
    memcpy(basis_row(locations, i), basis, mesh->nodes_per_cell * sizeof(double));
  }
}

static void locate_on_rim(Locations *locations, int n_points, const HsVec2 *points, const Families *families) {
  const HsMesh *mesh = locations->mesh;
  g_autoptr(BoxTree) tree = box_tree_new();
  for (int e = 0; e < mesh->rim.n_edges; e++)
    if (hs_rim_edge_is_free(&mesh->rim, e))
      box_tree_add(
          tree,
          box_around(1, (HsVec2[]){element_centre(mesh, ON_RIM, e)}, EDGE_SEARCH_RANGE * edge_chord(&mesh->rim, e)), e);
  for (int i = 0; i < n_points; i++) {
    if (locations->inside[i])
      continue;
    int n_near = 0;
    const int *near = box_tree_search(tree, box_around(1, &points[i], 0), &n_near);
    double least = INFINITY, basis[MAX_EDGE_NODES];
    for (int k = 0; k < n_near; k++) {
      if (!in_same_family(mesh, ON_RIM, families, i, near[k]))
        continue;
      double distance = hs_distance(points[i], edge_nearest(&mesh->rim, near[k], points[i], basis));
      if (distance < least) {
        least = distance;
        locations->element[i] = near[k];
        locations->inside[i] = distance < edge_chord(&mesh->rim, near[k]) / EDGE_OVER_TOLERANCE;
        memcpy(basis_row(locations, i), basis, (mesh->order + 1) * sizeof(double));
      }
    }
  }
}

static Locations *nowhere(const HsMesh *mesh, Support support, int n_points) {
  gsize n = n_points + 1;
  Locations *locations = g_new(Locations, 1);
  *locations = (Locations){.mesh = mesh,
                           .support = support,
                           .element = memset(g_new(int, n), -1, n * sizeof(int)),
                           .inside = g_new0(gboolean, n),
                           .depth = g_new0(double, n),
                           .basis = g_new0(double, n *support_element_size(mesh, support))};
  return locations;
}

Locations *locations_new(const HsMesh *mesh, Support support, int n_points, const HsVec2 *points,
                         const Families *families) {
  Locations *locations = nowhere(mesh, support, n_points);
  (support == ON_RIM ? locate_on_rim : locate_in_bulk)(locations, n_points, points, families);
  return locations;
}

static guint hash_point(gconstpointer point) {
  guint words[sizeof(HsVec2) / sizeof(guint)], hash = 0;
  memcpy(words, point, sizeof words);
  for (gsize k = 0; k < G_N_ELEMENTS(words); k++)
    hash = 31 * hash + words[k];
  return hash;
}

static gboolean is_same_point(gconstpointer first, gconstpointer second) {
  const HsVec2 *a = first, *b = second;
  return a->x == b->x && a->y == b->y;
}

Locations *locations_of_nodes(const HsMesh *mesh, Support support, const HsMesh *other, const Families *families) {
  int n_points = support_n_nodes(other, support);
  Locations *locations = nowhere(mesh, support, n_points);
  g_autoptr(GHashTable) points = g_hash_table_new(hash_point, is_same_point);
  for (int i = 0; i < n_points; i++)
    g_hash_table_add(points, (gpointer)&other->x[i]);
  for (int e = 0; e < support_n_elements(mesh, support); e++)
    for (int a = 0; a < support_element_size(mesh, support); a++) {
      const HsVec2 *same = g_hash_table_lookup(points, &mesh->x[element_node(mesh, support, e, a)]);
      int i = same ? (int)(same - other->x) : -1;
      if (same && (support == IN_BULK || hs_rim_edge_is_free(&mesh->rim, e)) &&
          in_same_family(mesh, support, families, i, e)) {
        locations_put_on_node(locations, i, e, a);
        locations->inside[i] = TRUE;
      }
    }
  (support == ON_RIM ? locate_on_rim : locate_in_bulk)(locations, n_points, other->x, families);
  return locations;
}

void locations_free(Locations *locations) {
  g_free(locations->element);
  g_free(locations->inside);
  g_free(locations->depth);
  g_free(locations->basis);
  g_free(locations);
}

void locations_put_on_node(Locations *locations, int point, int element, int a) {
  locations->element[point] = element;
  for (int b = 0; b < support_element_size(locations->mesh, locations->support); b++)
    basis_row(locations, point)[b] = b == a;
}

double locations_value(const Locations *locations, int point, const double *field, gsize stride) {
  const double *basis = basis_row(locations, point);
  double value = 0;
  for (int a = 0; a < support_element_size(locations->mesh, locations->support); a++)
    value += basis[a] * field[stride * element_node(locations->mesh, locations->support, locations->element[point], a)];
  return value;
}

void hs_mesh_locate(const HsMesh *mesh, int n_points, const HsVec2 *points, HsLocation *results) {
  g_autoptr(Locations) locations = locations_new(mesh, IN_BULK, n_points, points, NULL);
  for (int i = 0; i < n_points; i++) {
    results[i] = (HsLocation){.cell = locations->element[i], .inside = locations->inside[i]};
    for (int a = 0; results[i].cell >= 0 && a < MIN(mesh->nodes_per_cell, HS_CELL_NODES); a++)
      results[i].basis[a] = is_high_order(mesh->order) ? NAN : basis_row(locations, i)[a];
  }
}

void hs_mesh_interpolate(const HsMesh *mesh, const double *field, int n_points, const HsVec2 *points, double *values) {
  g_autoptr(Locations) locations = locations_new(mesh, IN_BULK, n_points, points, NULL);
  for (int i = 0; i < n_points; i++)
    values[i] = locations->element[i] < 0 ? NAN : locations_value(locations, i, field, 1);
}
