/* The mesh and its rim. The rim is the boundary of the fluid, and the free rim is the part of it that borders air. The
 * core makes and owns both structures; later releases may append members. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

G_BEGIN_DECLS

/* The orders of element, as flags. A plugin or a program lists those that it honours. */
enum { HS_ORDER_1 = 1, HS_ORDER_2 = 2, HS_ORDER_4 = 4, HS_ORDER_6 = 8, HS_ORDER_8 = 16, HS_ALL_ORDERS = 31 };

typedef enum { HS_RIM_FREE, HS_RIM_WALL, HS_RIM_FLUX_PORT, HS_RIM_PRESSURE_PORT } HsRimKind;

/* Closed loops of nodes, fluid on the left: a drop runs anticlockwise and a hole clockwise.
 * Edge e starts at node `order * e`, and is the polynomial curve through its `order + 1` nodes. These lie near the
 * Gauss-Lobatto points of its length: at order 2 one is in the middle, and at higher orders they crowd towards the
 * ends. In a chamber, the loops also run along the walls that the fluid wets. */
typedef struct {
  int order;
  int n_nodes, n_edges, n_loops;
  const HsVec2 *x;
  const int *loop_start;             /* loop l holds the nodes from loop_start[l] up to loop_start[l + 1] */
  const int *loop, *next, *previous; /* by node */
  const HsRimKind *kind;             /* by node: the kind of the segment from that node to the next */
  /* The remaining members are NULL or 0 without a chamber. */
  int n_air;                /* the number of bounded bodies of air */
  const int *air;           /* by node: the body that a free node borders, or -1 */
  const gboolean *trapped;  /* by body of air: whether its volume is conserved */
  struct HsRimWalls *walls; /* private to the core */
} HsRim;

/* A contact point, where the free rim meets a wall, is free. */
static inline gboolean hs_rim_is_free(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_FREE || rim->kind[rim->previous[node]] == HS_RIM_FREE;
}

static inline gboolean hs_rim_is_contact(const HsRim *rim, int node) {
  return (rim->kind[node] == HS_RIM_FREE) != (rim->kind[rim->previous[node]] == HS_RIM_FREE);
}

static inline gboolean hs_rim_edge_is_free(const HsRim *rim, int edge) {
  return rim->kind[(gsize)rim->order * edge] == HS_RIM_FREE;
}

/* The kind of a node, as the result files give it. The end of a port belongs to the port. */
typedef enum { HS_NODE_INSIDE = -1, HS_NODE_FREE, HS_NODE_ON_WALL, HS_NODE_ON_PORT } HsNodeKind;

static inline HsNodeKind hs_rim_node_kind(const HsRim *rim, int node) {
  if (node >= rim->n_nodes || hs_rim_is_free(rim, node))
    return node >= rim->n_nodes ? HS_NODE_INSIDE : HS_NODE_FREE;
  return rim->kind[node] > HS_RIM_WALL || rim->kind[rim->previous[node]] > HS_RIM_WALL ? HS_NODE_ON_PORT
                                                                                       : HS_NODE_ON_WALL;
}

/* The trapped body of air that a node borders, or -1. */
static inline int hs_rim_trapped_air(const HsRim *rim, int node) {
  return rim->air && rim->air[node] >= 0 && rim->trapped[rim->air[node]] ? rim->air[node] : -1;
}

/* Whether a node is a contact point that its wall holds. One on the moving end of a channel travels with the rim. */
gboolean hs_rim_is_held(const HsRim *rim, int node);

/* The displacement of the chamber since time zero. It is zero unless the study has chamber.follow. */
HsVec2 hs_rim_chamber_travel(const HsRim *rim);

/* The direction of the wall at a contact point, with the chamber on its left. */
HsVec2 hs_rim_wall_tangent(const HsRim *rim, int node);

/* All the chamber's walls, wet or dry, for drawing: a GArray of HsVec2 for each loop. Free with g_ptr_array_unref(). */
GPtrArray *hs_rim_wall_outlines(const HsRim *rim);

/* Anticlockwise triangles. The first `rim.n_nodes` nodes are the rim's, in its order. Only rim edges curve. */
typedef struct {
  int order;
  int n_nodes, n_cells, n_drops;
  /* A cell lists its three vertices, then the nodes within its sides 01, 12 and 20, and last those inside it. */
  int nodes_per_cell;
  const HsVec2 *x;
  const int *cells;
  const int *drop; /* by node: the connected body of fluid that holds it */
  HsRim rim;
  gboolean is_subdivided; /* the cells are the quadratic parts of larger ones, as in a frame, and any side may curve */
  /* Private to the core. They have no effect in a copy of this structure, whose other members may then be changed. */
  struct HsGeometry *geometry;
  guintptr seal;
} HsMesh;

static inline const int *hs_mesh_cell(const HsMesh *mesh, int cell) {
  return mesh->cells + (gsize)cell * mesh->nodes_per_cell;
}

/* The shape quality of the worst cell: 1 for an equilateral triangle, 0 for a flat one, negative for an inverted one.
 * `where`, unless NULL, gets that cell's centre. */
double hs_mesh_quality(const HsMesh *mesh, HsVec2 *where);

/* A point as a cell and the values there of that cell's basis functions. */
typedef struct {
  int cell; /* -1 if no cell is near */
  gboolean inside;
  double basis[6];
} HsLocation;

/* Locates many points at once. A point just outside the rim gets the nearest cell, with extrapolated basis values.
 * Above order 2 the basis values do not fit, and are NAN. */
void hs_mesh_locate(const HsMesh *mesh, int n_points, const HsVec2 *points, HsLocation *locations);

/* Sets `values` to a nodal field at many points, at any order. A point that no cell is near gets NAN. */
void hs_mesh_interpolate(const HsMesh *mesh, const double *field, int n_points, const HsVec2 *points, double *values);

/* The area that a loop encloses, negative for a hole. */
double hs_rim_loop_area(const HsRim *rim, int loop);
/* The radius of the circle that encloses as much as the loop does. */
double hs_rim_loop_radius(const HsRim *rim, int loop);
double hs_rim_area(const HsRim *rim);
/* The length of the free rim. */
double hs_rim_length(const HsRim *rim);
/* The length R against which errors are measured: the radius of the disc with the fluid's area, or with the air's area
 * if a chamber holds less air than fluid. */
double hs_rim_radius(const HsRim *rim);
/* The centroid of the fluid, or of the air if the fluid is unbounded. */
HsVec2 hs_rim_centroid(const HsRim *rim);

/* The distance from a node to the next. */
static inline double hs_rim_spacing(const HsRim *rim, int node) {
  return hs_distance(rim->x[node], rim->x[rim->next[node]]);
}

/* The distance from a node to the next, if the nodes of its edge were evenly spaced. Up to order 2 this is
 * hs_rim_spacing(). It is the spacing that indicators and remeshers speak of. */
double hs_rim_resolution(const HsRim *rim, int node);

/* The angle by which the rim turns at a node, positive where the fluid is convex. It is 0 on a wall, and at a contact
 * point. */
double hs_rim_turn(const HsRim *rim, int node);

/* The magnitude of that angle over the spacing, which is a quick estimate of the curvature's magnitude. */
double hs_rim_bend(const HsRim *rim, int node);

/* For each node, the integral of its basis function times the outward normal: the gradient of the area.
 * At a contact point, only the free edge counts. */
void hs_rim_area_gradient(const HsRim *rim, HsVec2 *gradient);

/* For each node, the unit outward normal: the direction of hs_rim_area_gradient(). */
void hs_rim_normals(const HsRim *rim, HsVec2 *normals);

/* For each node, the curvature, positive where the fluid is convex. Its error is of at least second order in the
 * spacing. */
void hs_rim_curvature(const HsRim *rim, double *curvature);

/* Shifts each loop of the nodes `x`, numbered as in `rim`, along its normal until it encloses `areas[loop]`. Nodes on
 * walls and nodes that border trapped air are not shifted. An area that cannot be reached is an HS_ERROR_STEP. */
gboolean hs_rim_restore_areas(const HsRim *rim, HsVec2 *x, const double *areas, GError **error);

/* Lowers values at the nodes until they change by at most `slope` for each unit of length along the rim. */
void hs_rim_limit_slope(const HsRim *rim, double slope, double *values);

/* For each node, the width of the fluid there, or infinity where it exceeds `reach`. */
void hs_rim_widths(const HsRim *rim, double reach, double *widths);

/* An air gap: the air in front of a rim node, up to the nearest point of a curved edge or of a dry wall. */
typedef struct {
  int node, edge;   /* the edge is -1 for a dry wall, and also if nothing is within reach */
  double basis[3];  /* up to order 2, the values of that edge's basis functions at the nearest point */
  HsVec2 direction; /* the unit vector from the node to the nearest point */
  double width;     /* infinite if nothing is within reach */
} HsGap;

/* Finds the air gap at each node. The width is a continuous function of the rim's shape: it rises to infinity towards
 * the bottom of a concavity, where the two sides join in one bend. */
void hs_rim_gaps(const HsRim *rim, double reach, HsGap *gaps);

G_END_DECLS
