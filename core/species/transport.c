/* On a mesh that moves with velocity w, for test functions q that move with it,
 *
 *   d/dt (c, q) + D (grad c, grad q) - (c (b u + drift - w), grad q) = 0
 *
 * where b is the fraction that the flow carries. There is no rim term, and q = 1 keeps the mass. The same holds for a
 * field on the rim, with b = 0 and gradients along the rim. A steady field has neither d/dt nor u nor w.
 *
 * For c = 1 in the bulk and no drift, the left side should equal b (s, q) + (1 - b) <w.n, q>. A step misses that by a
 * small defect, since its flux is free of divergence on the old mesh and is tested on the new. The defect would put
 * noise into every field, so it is measured at each node and cancelled. */
#include "species/transport.h"

#include "base/kernel.h"
#include "model/equations.h"
#include "rim/rim.h"
#include "species/stabilize.h"

typedef struct {
  HsMatrix *matrix;
  int first_block;
  double *load, *defect;
  const HsVec2 *normals; /* by rim node, and zero at a port; NULL for a field on the rim */
  double *viscosity;     /* dt times the diffusivity that stabilisation adds, by point; NULL while there is none */
} Assembly;

/* How far the field moves past the mesh in this step, at a point, without its drift. `moves` are those of the
 * element's nodes. */
__attribute__((always_inline)) static inline HsVec2 passing(const Transport *transport, const HsCell *cell,
                                                            const HsVec2 *moves, gsize point, int k, int n) {
  if (!transport->motion)
    return hs_vec2(0, 0);
  const HsStep *step = transport->step;
  HsVec2 way = {0, 0};
  if (transport->equation->support == IN_BULK)
    way = hs_scale(step->dt * transport->equation->terms.carried, transport->motion->flux[point]);
  for (int a = 0; a < n; a++)
    way = hs_add_scaled(way, -cell->basis[k][a], moves[a]);
  return way;
}

/* Where the Peclet number is above 1, a share of the diffusion that would bring it down to 1 is added. stabilize() then
 * takes back its smooth part. A larger share smears a narrow blob, and a smaller one lets a jump ring. */
static const double UPWIND_SHARE = 0.1;

static inline double stable_spread(const Transport *transport, Assembly *assembly, const HsCell *cell, gsize point,
                                   HsVec2 way, double spacing, double spread) {
  Support support = transport->equation->support;
  double square = hs_dot(way, way);
  if (support == ON_RIM) {
    HsVec2 along = cell->gradient[point % cell->n_points][0];
    square = pow(hs_dot(way, along), 2) / hs_dot(along, along);
  }
  if (square * spacing * spacing <= 4 * spread * spread)
    return spread;
  if (!assembly->viscosity)
    assembly->viscosity = g_new0(double, (gsize)support_n_elements(transport->mesh, support) * cell->n_points);
  assembly->viscosity[point] = UPWIND_SHARE * (sqrt(square) * spacing / 2 - spread);
  return spread + assembly->viscosity[point];
}

/* A field that is pressed against the rim gathers in a layer. One that is thinner than the spacing would grow without
 * bound, so the cells on the rim get the diffusion that keeps it that thick, and none of it is taken back. */
static inline double layer_spread(const Assembly *assembly, const HsMesh *mesh, const HsCell *cell, HsVec2 way,
                                  double spacing, double spread) {
  for (int a = 0; assembly->normals && a < 3; a++)
    if (cell->nodes[a] < mesh->rim.n_nodes)
      spread = MAX(spread, hs_dot(way, assembly->normals[cell->nodes[a]]) * spacing / 2);
  return spread;
}

/* It takes the number `n` of nodes in an element as a constant, so that the compiler unrolls its loops. */
__attribute__((always_inline)) static inline void assemble(const Transport *transport, int n, Assembly *assembly) {
  const HsMesh *mesh = transport->mesh;
  Support support = transport->equation->support;
  double dt = transport->motion ? transport->step->dt : 1, inertia = transport->motion ? 1 : 0;
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    const HsCell *cell = &element.cell;
    element_at(&element, mesh, support, e);
    double block[HS_CELL_NODES][HS_CELL_NODES] = {{0}}, sums[HS_CELL_NODES] = {0},
           spacing = element_spacing(cell, mesh->order, support);
    HsVec2 moves[HS_CELL_NODES] = {{0}};
    for (int a = 0; transport->motion && a < n; a++)
      moves[a] = hs_sub(mesh->x[cell->nodes[a]], transport->step->mesh->x[cell->nodes[a]]);
    for (int k = 0; k < n; k++) {
      gsize point = (gsize)e * n + k;
      HsVec2 way = passing(transport, cell, moves, point, k, n),
             pull = transport->drift ? hs_scale(dt, transport->drift[point]) : hs_vec2(0, 0);
      double spread =
          layer_spread(assembly, mesh, cell, hs_add(way, pull), spacing, dt * transport->equation->terms.diffusivity);
      spread = cell->weight[k] * stable_spread(transport, assembly, cell, point, hs_add(way, pull), spacing, spread);
      double basis[HS_CELL_NODES], slope_x[HS_CELL_NODES], slope_y[HS_CELL_NODES];
      for (int a = 0; a < n; a++) {
        basis[a] = cell->basis[k][a];
        slope_x[a] = cell->gradient[k][a].x;
        slope_y[a] = cell->gradient[k][a].y;
      }
      for (int a = 0; a < n; a++) {
        double held = cell->weight[k] * (inertia * cell->basis[k][a] - hs_dot(way, cell->gradient[k][a]));
        sums[a] += held;
        held -= cell->weight[k] * hs_dot(pull, cell->gradient[k][a]);
#pragma omp simd
        for (int b = 0; b < n; b++)
          block[a][b] += held * basis[b] + spread * slope_x[a] * slope_x[b] + spread * slope_y[a] * slope_y[b];
      }
    }
    hs_matrix_add(assembly->matrix, assembly->first_block + e, &block[0][0], HS_CELL_NODES);
    for (int a = 0; a < n; a++) {
      double applied = 0;
      for (int b = 0; b < n; b++)
        applied += block[a][b] * transport->values[cell->nodes[b]];
      assembly->load[cell->nodes[a]] -= applied;
      assembly->defect[cell->nodes[a]] += sums[a];
    }
  }
}

WIDE_KERNEL static void assemble_quadratic(const Transport *transport, Assembly *assembly) {
  assemble(transport, 6, assembly);
}

/* Adds (c, q) on the old mesh to `held`, and takes (1, q) from `defect`. */
__attribute__((always_inline)) static inline void weigh_old_mesh(const HsMesh *mesh, Support support, int n,
                                                                 const double *c, double *held, double *defect) {
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    Element element;
    const HsCell *cell = &element.cell;
    element_weights_at(&element, mesh, support, e);
    element.cell.n_nodes = n;
    double amounts[HS_CELL_NODES] = {0}, volumes[HS_CELL_NODES] = {0};
    for (int k = 0; k < n; k++) {
      double amount = cell->weight[k] * hs_cell_value(cell, k, c);
      for (int a = 0; a < n; a++) {
        amounts[a] += amount * cell->basis[k][a];
        volumes[a] += cell->weight[k] * cell->basis[k][a];
      }
    }
    for (int a = 0; a < n; a++) {
      held[cell->nodes[a]] += amounts[a];
      defect[cell->nodes[a]] -= volumes[a];
    }
  }
}

/* Adds factor times the area that the rim sweeps, as each test function weighs it. The normal times the length element
 * is linear in time, so the mean over the two rims is exact. */
static void add_swept_area(const HsRim *before, const HsRim *after, double factor, double *defect) {
  for (int e = 0; e < 2 * before->n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, e % 2 ? after : before, e / 2);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 move = {0, 0};
      for (int a = 0; a < edge.n_nodes; a++)
        move = hs_add_scaled(move, edge.basis[k][a], hs_sub(after->x[edge.nodes[a]], before->x[edge.nodes[a]]));
      for (int a = 0; a < edge.n_nodes; a++)
        defect[edge.nodes[a]] += factor * edge.weight[k] * edge.basis[k][a] * hs_dot(move, edge.normal[k]) / 2;
    }
  }
}

/* Adds the defect times c to the load. The little mass that this brings is taken back where each drop holds most. */
static void cancel_defect(const Transport *transport, const double *held, double *defect, double *load) {
  const HsMesh *mesh = transport->mesh;
  const HsStep *step = transport->step;
  double carried = transport->equation->terms.carried;
  if (carried != 1)
    add_swept_area(&step->mesh->rim, &mesh->rim, carried - 1, defect);
  g_autofree double *gained = g_new0(double, mesh->n_drops), *capacity = g_new0(double, mesh->n_drops);
  for (int i = 0; i < mesh->n_nodes; i++) {
    defect[i] -= carried * step->dt * step->forcing->inflow[i];
    gained[mesh->drop[i]] += defect[i] * transport->values[i];
    capacity[mesh->drop[i]] += fabs(held[i]);
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    if (capacity[mesh->drop[i]] > 0)
      load[i] += defect[i] * transport->values[i] - gained[mesh->drop[i]] / capacity[mesh->drop[i]] * fabs(held[i]);
}

void transport_assemble(const Transport *transport, HsMatrix *matrix, int first_block, double *load, double *masses) {
  const HsMesh *mesh = transport->mesh;
  Support support = transport->equation->support;
  int n_nodes = support_n_nodes(mesh, support), size = support_element_size(mesh, support);
  g_autofree double *held = g_new0(double, n_nodes), *defect = g_new0(double, n_nodes);
  g_autofree HsVec2 *normals = support == IN_BULK ? g_new(HsVec2, mesh->rim.n_nodes) : NULL;
  if (normals)
    hs_rim_normals(&mesh->rim, normals);
  for (int i = 0; normals && i < mesh->rim.n_nodes; i++)
    normals[i] = rim_is_at_port(&mesh->rim, i) ? hs_vec2(0, 0) : normals[i];
  Assembly assembly = {
      .normals = normals, .matrix = matrix, .first_block = first_block, .load = load, .defect = defect};
  if (size == 6)
    assemble_quadratic(transport, &assembly);
  else if (size == 3)
    assemble(transport, 3, &assembly);
  else
    assemble(transport, 2, &assembly);
  if (assembly.viscosity)
    stabilize(mesh, support, assembly.viscosity, transport->values, load);
  g_free(assembly.viscosity);
  if (!transport->motion)
    return;
  if (size == 6)
    weigh_old_mesh(transport->step->mesh, support, 6, transport->values, held, defect);
  else
    weigh_old_mesh(transport->step->mesh, support, size, transport->values, held, defect);
  if (support == IN_BULK)
    cancel_defect(transport, held, defect, load);
  for (int i = 0; i < n_nodes; i++) {
    load[i] += held[i];
    masses[support_region_of(mesh, support, i)] += held[i];
  }
}
