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

/* The displacement of the field relative to the mesh in this step, at a quadrature point, not counting the drift.
 * `moves` has the displacements of the element's nodes. */
__attribute__((always_inline)) static inline HsVec2
relative_displacement(const Transport *transport, const HsCell *cell, const HsVec2 *moves, gsize point, int k, int n) {
  if (!transport->motion)
    return hs_vec2(0, 0);
  const HsStep *step = transport->step;
  HsVec2 displacement = {0, 0};
  if (transport->equation->support == IN_BULK)
    displacement = hs_scale(step->dt * transport->equation->terms.carried, transport->motion->flux[point]);
  for (int a = 0; a < n; a++)
    displacement = hs_add_scaled(displacement, -cell->basis[k][a], moves[a]);
  return displacement;
}

/* Where the Peclet number is above 1, this share of the diffusion that would bring it down to 1 is added. stabilize()
 * then cancels the smooth part of the addition. A larger share smears a narrow blob, and a smaller one lets a jump
 * ring. */
static const double UPWIND_SHARE = 0.1;

/* Here and below, `diffusion` is dt times a diffusivity. */
static inline double stabilized_diffusion(const Transport *transport, Assembly *assembly, const HsCell *cell,
                                          gsize point, HsVec2 displacement, double spacing, double diffusion) {
  Support support = transport->equation->support;
  double square = hs_dot(displacement, displacement);
  if (support == ON_RIM) {
    HsVec2 along = cell->gradient[point % cell->n_points][0];
    square = pow(hs_dot(displacement, along), 2) / hs_dot(along, along);
  }
  if (square * spacing * spacing <= 4 * diffusion * diffusion)
    return diffusion;
  if (!assembly->viscosity)
    assembly->viscosity = g_new0(double, (gsize)support_n_elements(transport->mesh, support) * cell->n_points);
  assembly->viscosity[point] = UPWIND_SHARE * (sqrt(square) * spacing / 2 - diffusion);
  return diffusion + assembly->viscosity[point];
}

/* A field that is advected against the rim forms a boundary layer. A layer thinner than the node spacing would grow
 * without bound, so the cells on the rim get enough diffusion to keep it that thick. stabilize() cancels none of this
 * diffusion. */
static inline double layer_diffusion(const Assembly *assembly, const HsMesh *mesh, const HsCell *cell,
                                     HsVec2 displacement, double spacing, double diffusion) {
  for (int a = 0; assembly->normals && a < 3; a++)
    if (cell->nodes[a] < mesh->rim.n_nodes)
      diffusion = MAX(diffusion, hs_dot(displacement, assembly->normals[cell->nodes[a]]) * spacing / 2);
  return diffusion;
}

/* The number `n` of nodes in an element is a constant in each call, so that the compiler unrolls the loops. */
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
      HsVec2 displacement = relative_displacement(transport, cell, moves, point, k, n),
             drift = transport->drift ? hs_scale(dt, transport->drift[point]) : hs_vec2(0, 0);
      double diffusion = layer_diffusion(assembly, mesh, cell, hs_add(displacement, drift), spacing,
                                         dt * transport->equation->terms.diffusivity);
      diffusion = cell->weight[k] * stabilized_diffusion(transport, assembly, cell, point, hs_add(displacement, drift),
                                                         spacing, diffusion);
      double basis[HS_CELL_NODES], slope_x[HS_CELL_NODES], slope_y[HS_CELL_NODES];
      for (int a = 0; a < n; a++) {
        basis[a] = cell->basis[k][a];
        slope_x[a] = cell->gradient[k][a].x;
        slope_y[a] = cell->gradient[k][a].y;
      }
      for (int a = 0; a < n; a++) {
        double test_weight =
            cell->weight[k] * (inertia * cell->basis[k][a] - hs_dot(displacement, cell->gradient[k][a]));
        sums[a] += test_weight;
        test_weight -= cell->weight[k] * hs_dot(drift, cell->gradient[k][a]);
#pragma omp simd
        for (int b = 0; b < n; b++)
          block[a][b] +=
              test_weight * basis[b] + diffusion * slope_x[a] * slope_x[b] + diffusion * slope_y[a] * slope_y[b];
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

/* Adds (c, q) on the old mesh to `old_masses`, and subtracts (1, q) from `defect`. */
__attribute__((always_inline)) static inline void
integrate_on_old_mesh(const HsMesh *mesh, Support support, int n, const double *c, double *old_masses, double *defect) {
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
      old_masses[cell->nodes[a]] += amounts[a];
      defect[cell->nodes[a]] -= volumes[a];
    }
  }
}

/* Adds factor times the area that the rim sweeps, weighted by each test function. The normal times the length element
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

/* Adds the defect times c to the load. This changes each drop's mass slightly, and that change is removed in proportion
 * to the magnitudes of the nodal masses. */
static void cancel_defect(const Transport *transport, const double *old_masses, double *defect, double *load) {
  const HsMesh *mesh = transport->mesh;
  const HsStep *step = transport->step;
  double carried = transport->equation->terms.carried;
  if (carried != 1)
    add_swept_area(&step->mesh->rim, &mesh->rim, carried - 1, defect);
  g_autofree double *gained = g_new0(double, mesh->n_drops), *absolute_mass = g_new0(double, mesh->n_drops);
  for (int i = 0; i < mesh->n_nodes; i++) {
    defect[i] -= carried * step->dt * step->forcing->inflow[i];
    gained[mesh->drop[i]] += defect[i] * transport->values[i];
    absolute_mass[mesh->drop[i]] += fabs(old_masses[i]);
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    if (absolute_mass[mesh->drop[i]] > 0)
      load[i] +=
          defect[i] * transport->values[i] - gained[mesh->drop[i]] / absolute_mass[mesh->drop[i]] * fabs(old_masses[i]);
}

void transport_assemble(const Transport *transport, HsMatrix *matrix, int first_block, double *load, double *masses) {
  const HsMesh *mesh = transport->mesh;
  Support support = transport->equation->support;
  int n_nodes = support_n_nodes(mesh, support), size = support_element_size(mesh, support);
  g_autofree double *old_masses = g_new0(double, n_nodes), *defect = g_new0(double, n_nodes);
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
    integrate_on_old_mesh(transport->step->mesh, support, 6, transport->values, old_masses, defect);
  else
    integrate_on_old_mesh(transport->step->mesh, support, size, transport->values, old_masses, defect);
  if (support == IN_BULK)
    cancel_defect(transport, old_masses, defect, load);
  for (int i = 0; i < n_nodes; i++) {
    load[i] += old_masses[i];
    masses[support_region_of(mesh, support, i)] += old_masses[i];
  }
}
