/* Meshing, through Gmsh's C API. */
#include "mesh/generate.h"

#include "base/limits.h"
#include "curves/polygon.h"
#include "element/edge.h"
#include "mesh/gmsh.h"
#include "mesh/repair.h"
#include "rim/areas.h"
#include "rim/clearance.h"
#include "rim/rim.h"
#include "rim/shape.h"

/* Gmsh keeps one model for the process. */
G_LOCK_DEFINE_STATIC(model);

/* The similarity transform x = origin + axis * x', in complex numbers, from Gmsh's coordinates x' to ours. Gmsh gets
 * the rim centred, rotated, scaled and rounded. Its tolerances then mean the same in all units, and drops that differ
 * only by place, angle or size get the same triangles. */
typedef struct {
  HsVec2 origin, axis;
} Similarity;

static Similarity transform_for(const HsRim *rim) {
  HsVec2 origin = hs_rim_centroid(rim);
  return (Similarity){origin, hs_scale(hs_rim_radius(rim), hs_unit(hs_right(hs_sub(rim->x[rim->order], rim->x[0]))))};
}

static HsVec2 to_gmsh(Similarity transform, HsVec2 x) {
  /* Coordinates are rounded to multiples of 1 / grid. Adding 0 turns a negative zero into a positive one. */
  const double grid = 1 << 22;
  HsVec2 r = hs_sub(x, transform.origin);
  double scale = grid / hs_dot(transform.axis, transform.axis);
  return hs_vec2(round(scale * hs_dot(transform.axis, r)) / grid + 0,
                 round(scale * hs_cross(transform.axis, r)) / grid + 0);
}

static HsVec2 from_gmsh(Similarity transform, HsVec2 x) { return hs_add(transform.origin, hs_turn(x, transform.axis)); }

typedef struct {
  Similarity transform;
  Sizes *of_rim; /* in Gmsh's coordinates */
  Sizes *wanted; /* in our coordinates; NULL if the rim alone decides */
} Sizing;

#if GMSH_IS_BEFORE_4_9
static double size_at(int dimension, int tag, double x, double y, double z, void *data) {
#else
static double size_at(int dimension, int tag, double x, double y, double z, double proposed, void *data) {
#endif
  const Sizing *sizing = data;
  if (dimension != 2)
    return sizes_largest(sizing->of_rim);
  double size = sizes_at(sizing->of_rim, hs_vec2(x, y));
  if (!sizing->wanted)
    return size;
  /* The size is rounded to single precision, so that similar drops get the same triangles. */
  float wanted =
      (float)(sizes_at(sizing->wanted, from_gmsh(sizing->transform, hs_vec2(x, y))) / hs_norm(sizing->transform.axis));
  return fmin(size, wanted);
}

static Sizes *sizes_of_rim(const HsRim *rim, double grading) {
  double longest = 0;
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    longest = MAX(longest, (rim->kind[i] == HS_RIM_FREE ? grading : 1) *
                               hs_distance(rim->x[i], rim->x[rim_next_vertex(rim, i)]));
  Sizes *sizes = sizes_new(longest, size_growth(rim->order));
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    HsVec2 start = rim->x[i], end = rim->x[rim_next_vertex(rim, i)];
    double length = hs_distance(start, end);
    sizes_add(sizes, (SizeSource){.place = hs_between(start, end, 0.5), .radius = length / 2, .size = length});
  }
  return sizes;
}

double mesh_estimate_nodes(const HsRim *rim, double grading) {
  double largest = grading * rim->order * rim_mean_spacing(rim);
  double vertices =
      2 / sqrt(3) *
      (hs_rim_area(rim) / (largest * largest) + rim->n_edges * (1 - 1 / grading) / size_growth(rim->order));
  return rim->n_nodes + vertices * rim->order * rim->order;
}

/* Calls a function of Gmsh. Every call resets its status, so `failed` accumulates whether any call has failed. */
#define GMSH(failed, function, ...)                                                                                    \
  G_STMT_START {                                                                                                       \
    int call_status = 0;                                                                                               \
    function(__VA_ARGS__, &call_status);                                                                               \
    *(failed) |= call_status != 0;                                                                                     \
  }                                                                                                                    \
  G_STMT_END

/* For each loop, the outer loop of its drop. For a hole, that is the smallest anticlockwise loop around it. */
static int *find_outer_loops(const HsRim *rim) {
  int *outer_loops = g_new(int, rim->n_loops);
  g_autofree double *areas = rim_loop_areas(rim);
  g_autofree HsVec2 *firsts = g_new(HsVec2, rim->n_loops);
  g_autofree gboolean *inside = g_new(gboolean, rim->n_loops);
  for (int l = 0; l < rim->n_loops; l++) {
    outer_loops[l] = l;
    firsts[l] = rim->x[rim->loop_start[l]];
  }
  for (int l = 0; l < rim->n_loops; l++) {
    if (areas[l] < 0)
      continue;
    polygon_contains(rim_loop_size(rim, l), rim->x + rim->loop_start[l], rim->n_loops, firsts, inside);
    for (int hole = 0; hole < rim->n_loops; hole++)
      if (areas[hole] < 0 && inside[hole] && (outer_loops[hole] == hole || areas[l] < areas[outer_loops[hole]]))
        outer_loops[hole] = l;
  }
  return outer_loops;
}

static void synchronize(gboolean *failed) {
  int status = 0;
  gmsh.ModelGeoSynchronize(&status);
  *failed |= status != 0;
}

/* Gives Gmsh the rim as its geometry. A vertex, and the edge that leaves it, are both tagged with the vertex's node
 * number plus one. */
static void define_geometry(const HsRim *rim, const int *outer_loops, gboolean *failed) {
  for (int i = 0; i < rim->n_nodes; i += rim->order)
    GMSH(failed, gmsh.ModelGeoAddPoint, rim->x[i].x, rim->x[i].y, 0, 0, i + 1);
  /* Gmsh chooses a surface's plane with a tolerance in proportion to the size of the last model that it synchronized.
   * Synchronizing the points first makes that this model, so that no earlier mesh can change the last bits. */
  synchronize(failed);
  g_autofree int *tags = g_new(int, rim->n_nodes);
  for (int l = 0; l < rim->n_loops; l++) {
    size_t count = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i += rim->order) {
      tags[count++] = i + 1;
      GMSH(failed, gmsh.ModelGeoAddLine, i + 1, rim_next_vertex(rim, i) + 1, i + 1);
      GMSH(failed, gmsh.ModelGeoMeshSetTransfiniteCurve, i + 1, 2, "Progression", 1);
    }
    GMSH(failed, gmsh.ModelGeoAddCurveLoop, tags, count, l + 1, 0);
  }
  for (int l = 0; l < rim->n_loops; l++) {
    size_t count = 1;
    tags[0] = l + 1;
    for (int hole = 0; hole < rim->n_loops; hole++)
      if (hole != l && outer_loops[hole] == l)
        tags[count++] = hole + 1;
    if (outer_loops[l] == l)
      GMSH(failed, gmsh.ModelGeoAddPlaneSurface, tags, count, l + 1);
  }
  synchronize(failed);
}

typedef struct {
  size_t *tags, n_tags, n_coordinates, n_parameters;
  double *coordinates, *parameters;
} Nodes;

static Nodes get_nodes(int dimension, int tag, gboolean *failed) {
  Nodes n = {0};
  GMSH(failed, gmsh.ModelMeshGetNodes, &n.tags, &n.n_tags, &n.coordinates, &n.n_coordinates, &n.parameters,
       &n.n_parameters, dimension, tag, 0, 0);
  return n;
}

static void nodes_clear(Nodes *nodes) {
  gmsh.Free(nodes->tags);
  gmsh.Free(nodes->coordinates);
  gmsh.Free(nodes->parameters);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Nodes, nodes_clear)

static void read_triangulation(const HsRim *rim, Similarity transform, Triangulation *triangulation, gboolean *failed) {
  g_autoptr(GHashTable) numbers = g_hash_table_new(NULL, NULL);
  for (int i = 0; i < rim->n_nodes; i += rim->order) {
    g_auto(Nodes) vertex = get_nodes(0, i + 1, failed);
    if (vertex.n_tags == 1)
      g_hash_table_insert(numbers, GSIZE_TO_POINTER(vertex.tags[0]), GINT_TO_POINTER(i + 1));
  }
  g_auto(Nodes) interior = get_nodes(2, -1, failed);
  for (size_t k = 0; k < interior.n_tags; k++) {
    HsVec2 x = from_gmsh(transform, hs_vec2(interior.coordinates[3 * k], interior.coordinates[3 * k + 1]));
    g_array_append_val(triangulation->points, x);
    g_hash_table_insert(numbers, GSIZE_TO_POINTER(interior.tags[k]), GINT_TO_POINTER(triangulation->points->len));
  }
  enum { TRIANGLE = 2 };
  size_t *cells = NULL, *corners = NULL, n_cells = 0, n_corners = 0;
  GMSH(failed, gmsh.ModelMeshGetElementsByType, TRIANGLE, &cells, &n_cells, &corners, &n_corners, -1, 0, 1);
  for (size_t c = 0; c < n_cells && !*failed; c++) {
    int node[3];
    for (int a = 0; a < 3; a++) {
      node[a] = GPOINTER_TO_INT(g_hash_table_lookup(numbers, GSIZE_TO_POINTER(corners[3 * c + a]))) - 1;
      *failed |= node[a] < 0;
    }
    if (!*failed)
      triangulation_add(triangulation, node[0], node[1], node[2]);
  }
  gmsh.Free(cells);
  gmsh.Free(corners);
}

/* Gmsh aborts the process on an outline that crosses itself. It sees only the chords of the rim's edges, so this
 * refuses a rim whose chords cross or almost touch. */
static gboolean check_chords(const HsRim *normalized, Similarity transform, GError **error) {
  g_autofree int *counts = g_new(int, normalized->n_loops);
  for (int l = 0; l < normalized->n_loops; l++)
    counts[l] = rim_loop_size(normalized, l) / normalized->order;
  g_autoptr(HsRim) chords = rim_new(1, normalized->n_loops, counts);
  for (int e = 0; e < normalized->n_edges; e++)
    rim_positions(chords)[e] = normalized->x[(gsize)e * normalized->order];
  /* The shortest chord and the narrowest neck or air gap that Gmsh is given, in units of the radius R. */
  const double least_distance = 1e-6;
  Clearance clearance = rim_clearance(chords, least_distance);
  Narrowing narrowest = clearance.narrowest[AIR_GAP].width < clearance.narrowest[NECK].width
                            ? clearance.narrowest[AIR_GAP]
                            : clearance.narrowest[NECK];
  for (int e = 0; e < chords->n_nodes; e++)
    if (!(hs_rim_spacing(chords, e) >= least_distance))
      narrowest = (Narrowing){.width = 0, .place = chords->x[e]};
  if (!clearance.crosses && narrowest.width >= least_distance)
    return TRUE;
  HsVec2 place = from_gmsh(transform, clearance.crosses ? clearance.crossing : narrowest.place);
  return hs_fail(error, HS_ERROR_FAILED, "the rim's edges meet near (%.6g, %.6g)", place.x, place.y);
}

/* Gmsh's numbers for two of its algorithms. */
typedef enum { DELAUNAY = 5, FRONTAL_DELAUNAY = 6 } Algorithm;

static Triangulation *triangulate(const HsRim *rim, double grading, Sizes *wanted, Algorithm algorithm,
                                  GError **error) {
  Similarity transform = transform_for(rim);
  g_autoptr(HsRim) normalized = rim_copy(rim);
  for (int i = 0; i < rim->n_nodes; i++)
    rim_positions(normalized)[i] = to_gmsh(transform, rim->x[i]);
  if (!check_chords(normalized, transform, error))
    return NULL;

  g_autofree int *outer_loops = find_outer_loops(rim);
  g_autoptr(Sizes) of_rim = sizes_of_rim(normalized, grading);
  Sizing sizing = {.transform = transform, .of_rim = of_rim, .wanted = wanted};
  g_autoptr(Triangulation) triangulation = triangulation_new(rim);
  gboolean failed = FALSE;
  int status = 0;
  G_LOCK(model);
  if (!gmsh_load(error)) {
    G_UNLOCK(model);
    return NULL;
  }
  GMSH(&failed, gmsh.OptionSetNumber, "Mesh.Algorithm", algorithm);
  GMSH(&failed, gmsh.ModelAdd, "heleshaw");
  define_geometry(normalized, outer_loops, &failed);
  GMSH(&failed, gmsh.ModelMeshSetSizeCallback, size_at, &sizing);
  GMSH(&failed, gmsh.ModelMeshGenerate, 2);
  read_triangulation(rim, transform, triangulation, &failed);
  gmsh.ModelRemove(&status);
  G_UNLOCK(model);
  if (failed) {
    hs_fail(error, HS_ERROR_FAILED, "Gmsh could not fill the rim with triangles");
    return NULL;
  }
  triangulation_flip_slivers(triangulation);
  return g_steal_pointer(&triangulation);
}

/* The frontal algorithm may have stalled if it leaves a triangle whose height is below this fraction of its base. */
static const double STALLED_HEIGHT = 0.2;

/* The frontal algorithm makes the best triangles. But its front can stall where sizes grow as steeply as they do at a
 * high order, and it then leaves a part of the fluid far too coarse. Plain Delaunay refinement does not stall. */
static Triangulation *best_triangulation(const HsRim *rim, double grading, Sizes *wanted, GError **error) {
  g_autoptr(Triangulation) frontal = triangulate(rim, grading, wanted, FRONTAL_DELAUNAY, error);
  if (!frontal || !is_high_order(rim->order) || triangulation_least_height(frontal) > STALLED_HEIGHT)
    return g_steal_pointer(&frontal);
  g_autoptr(Triangulation) plain = triangulate(rim, grading, wanted, DELAUNAY, NULL);
  return plain && triangulation_least_height(plain) > triangulation_least_height(frontal) ? g_steal_pointer(&plain)
                                                                                          : g_steal_pointer(&frontal);
}

static Mesh *fill(const HsRim *rim, double grading, Sizes *wanted, GError **error) {
  g_autoptr(Triangulation) triangulation = best_triangulation(rim, grading, wanted, error);
  if (!triangulation)
    return NULL;
  g_autoptr(Mesh) mesh = mesh_new_curved(rim, triangulation, error);
  HsVec2 place;
  if (mesh && hs_mesh_quality(&mesh->view, &place) <= 0) {
    hs_fail(error, HS_ERROR_FAILED, "the rim's edges are too long for its shape near (%.6g, %.6g)", place.x, place.y);
    return NULL;
  }
  return g_steal_pointer(&mesh);
}

Mesh *mesh_generate(const HsRim *rim, double grading, GError **error) {
  if (mesh_estimate_nodes(rim, grading) <= MAX_NODES)
    return fill(rim, grading, NULL, error);
  hs_fail(error, HS_ERROR_FAILED, "the mesh would pass the limit of %d nodes", MAX_NODES);
  return NULL;
}

Mesh *mesh_generate_sized(const HsRim *rim, Sizes *sizes, GError **error) {
  const double unlimited_grading = 1e9;
  return fill(rim, unlimited_grading, sizes, error);
}
