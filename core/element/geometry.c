#include "element/geometry.h"

#include "element/cell.h"

#include <string.h>

KERNEL_PART void set_point(CellGeometry *geometry, int k, double weight, HsMat2 jacobian) {
  double determinant = hs_det(jacobian);
  geometry->weight[k] = weight * determinant;
  geometry->grad_u[k] = hs_scale(1 / determinant, hs_vec2(jacobian.yy, -jacobian.xy));
  geometry->grad_v[k] = hs_scale(1 / determinant, hs_vec2(-jacobian.yx, jacobian.xx));
}

static void map_straight_cell(const HsMesh *mesh, const Reference *reference, const int *nodes,
                              CellGeometry *geometry) {
  HsMat2 jacobian = cell_affine_part(mesh, nodes);
  set_point(geometry, 0, reference->weights[0], jacobian);
  for (int k = 1; k < reference->n_points; k++)
    geometry->weight[k] = reference->weights[k] * hs_det(jacobian);
}

/* The element is isoparametric, so the map is the interpolant of the nodes' positions. */
static void map_curved_cell(const HsMesh *mesh, const Reference *reference, const int *nodes, CellGeometry *geometry) {
  int n = reference->point_stride;
  HsVec2 offsets[MAX_NODES_PADDED];
  double du[2 * MAX_POINTS_PADDED], dv[2 * MAX_POINTS_PADDED]; /* of x at each point, and then of y */
  for (int a = 0; a < reference->n_nodes; a++)
    offsets[a] = hs_sub(mesh->x[nodes[a]], mesh->x[nodes[0]]);
  dense_set(components_of(reference->n_nodes, offsets), reference->du.by_node, n, du);
  dense_set(components_of(reference->n_nodes, offsets), reference->dv.by_node, n, dv);
  for (int k = 0; k < reference->n_points; k++)
    set_point(geometry, k, reference->weights[k], hs_mat2(du[k], dv[k], du[n + k], dv[n + k]));
}

void cell_geometry_compute(const HsMesh *mesh, const int *nodes, CellGeometry *geometry) {
  geometry->is_straight = !cell_is_curved(mesh, nodes);
  (geometry->is_straight ? map_straight_cell : map_curved_cell)(mesh, reference_cell(mesh->order), nodes, geometry);
}

static void add_volumes(const Reference *reference, const int *nodes, const CellGeometry *geometry, double *volumes) {
  double local[MAX_NODES_PADDED], factor = geometry->is_straight ? geometry->weight[0] / reference->weights[0] : 1;
  if (!geometry->is_straight)
    dense_set(row_vector(reference->n_points, geometry->weight), reference->basis.by_point, reference->node_stride,
              local);
  const double *integrals = geometry->is_straight ? reference->integrals : local;
  for (int a = 0; a < reference->n_nodes; a++)
    volumes[nodes[a]] += factor * integrals[a];
}

/* The table of weight coefficient grad phi_b.grad u by point, and then the same with grad v. */
WIDE_KERNEL static void tabulate_fluxes(const Reference *reference, const CellGeometry *geometry,
                                        const double *coefficient, double *fluxes) {
  const double *du = reference->du.by_point, *dv = reference->dv.by_point;
  int n = reference->n_points, stride = reference->node_stride;
  double *along_v = fluxes + (gsize)n * stride;
  for (int k = 0; k < n; k++) {
    HsVec2 u = geometry->grad_u[gradient_index(geometry, k)], v = geometry->grad_v[gradient_index(geometry, k)];
    double scale = geometry->weight[k] * (coefficient ? coefficient[k] : 1), uu = scale * hs_dot(u, u),
           uv = scale * hs_dot(u, v), vv = scale * hs_dot(v, v);
    for (int b = k * stride; b < (k + 1) * stride; b += N_LANES) {
      *(Lanes *)(fluxes + b) = uu * LANES_AT(du, b) + uv * LANES_AT(dv, b);
      *(Lanes *)(along_v + b) = uv * LANES_AT(du, b) + vv * LANES_AT(dv, b);
    }
  }
}

void integrate_stiffness(const Reference *reference, const CellGeometry *geometry, const double *coefficient,
                         double *matrix) {
  int stride = reference->node_stride;
  double fluxes[2 * MAX_POINTS_PADDED * MAX_NODES_PADDED] ON_A_LINE;
  tabulate_fluxes(reference, geometry, coefficient, fluxes);
  const Product product =
      sum_over_points(reference, reference->dimension * reference->n_points, reference->du.by_point, fluxes, matrix);
  dense_set_upper_product(&product);
  for (int a = N_LANES; a < reference->n_nodes; a++)
    for (int b = 0; b < vector_start(a); b++)
      matrix[a * stride + b] = matrix[b * stride + a];
}

/* All the arrays follow the structure in one block of memory. Only a cell with an edge on the rim can be curved. */
static MeshGeometry *geometry_new(const HsMesh *mesh) {
  const Reference *reference = reference_cell(mesh->order);
  gsize n_points = reference->n_points, n_cells = mesh->n_cells,
        matrix_size = (gsize)reference->n_nodes * reference->node_stride,
        n_doubles = mesh->n_nodes + n_cells * (n_points + 4) + (4 * n_points + matrix_size) * mesh->rim.n_edges;
  MeshGeometry *geometry = g_malloc(sizeof *geometry + n_cells * sizeof(CellGeometry) + n_doubles * sizeof(double));
  geometry->volumes = memset(geometry->cells + n_cells, 0, mesh->n_nodes * sizeof(double));
  double *unused = geometry->volumes + mesh->n_nodes;
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    CellGeometry *cell = &geometry->cells[c];
    gboolean is_straight = !cell_is_curved(mesh, nodes);
    gsize n_gradients = is_straight ? 1 : n_points;
    *cell = (CellGeometry){.is_straight = is_straight,
                           .weight = unused,
                           .grad_u = (HsVec2 *)(unused + n_points),
                           .grad_v = (HsVec2 *)(unused + n_points) + n_gradients};
    unused += n_points + 4 * n_gradients;
    (is_straight ? map_straight_cell : map_curved_cell)(mesh, reference, nodes, cell);
    add_volumes(reference, nodes, cell, geometry->volumes);
    if (!is_straight) {
      integrate_stiffness(reference, cell, NULL, cell->stiffness = unused);
      unused += matrix_size;
    }
  }
  return geometry;
}

struct HsGeometry {
  MeshGeometry *geometry; /* NULL until it is first needed */
};

static void clear_place(gpointer place) { g_free(((struct HsGeometry *)place)->geometry); }

void geometry_release(HsMesh *mesh) {
  if (mesh->geometry)
    g_atomic_rc_box_release_full(g_steal_pointer(&mesh->geometry), clear_place);
}

void geometry_renew(HsMesh *mesh) {
  geometry_release(mesh);
  mesh->geometry = g_atomic_rc_box_new0(struct HsGeometry);
  mesh->seal = geometry_seal(mesh);
}

void geometry_share(HsMesh *copy) {
  g_atomic_rc_box_acquire(copy->geometry);
  copy->seal = geometry_seal(copy);
}

/* Threads that ask at the same time each compute the same numbers, and the first to finish has its copy kept. */
const MeshGeometry *mesh_geometry(const HsMesh *mesh) {
  MeshGeometry **place = &mesh->geometry->geometry;
  if (!g_atomic_pointer_get(place)) {
    MeshGeometry *geometry = geometry_new(mesh);
    if (!g_atomic_pointer_compare_and_exchange(place, NULL, geometry))
      g_free(geometry);
  }
  return g_atomic_pointer_get(place);
}
