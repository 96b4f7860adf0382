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

#include "element/element.h"
#include "fem/integrals.h"
#include "model/equations.h"
#include "rim/rim.h"
#include "solver/vector.h"
#include "species/stabilize.h"

#include <string.h>

typedef struct {
  HsMatrix *matrix;
  int first_block;
  double *load, *defect;
  const HsVec2 *moves;   /* by node: the mesh's displacement in the step; NULL for a steady field */
  const HsVec2 *normals; /* by rim node, and zero at a port; NULL if the field can form no layer on the rim */
  double *viscosity;     /* dt times the diffusivity that stabilisation adds, by point; NULL while there is none */
} Assembly;

/* The displacement of the field relative to the mesh in this step, at an element's points, not counting the drift. */
static void find_displacements(const Transport *transport, const Assembly *assembly, const Element *element, int e,
                               HsVec2 *displacements) {
  if (!transport->motion) {
    memset(displacements, 0, element->n_points * sizeof(HsVec2));
    return;
  }
  element_vectors(element, assembly->moves, displacements);
  vector_scale(2 * element->n_points, &displacements->x, -1);
  if (transport->equation->support == IN_BULK)
    vector_add(2 * element->n_points, &displacements->x, transport->step->dt * transport->equation->terms.carried,
               &transport->motion->flux[(gsize)e * element->n_points].x);
}

/* Where the Peclet number is above 1, this share of the diffusion that would bring it down to 1 is added. stabilize()
 * then cancels the smooth part of the addition. A larger share smears a narrow blob, and a smaller one lets a jump
 * ring. */
static const double UPWIND_SHARE = 0.1;

/* Here and below, `diffusion` is dt times a diffusivity, at an element's points. */
static void add_viscosity(const Transport *transport, Assembly *assembly, const Element *element, int e,
                          const HsVec2 *displacements, double *diffusion) {
  Support support = transport->equation->support;
  double spacing = element_spacing(element), added[MAX_POINTS_PADDED], most = 0;
  for (int k = 0; k < element->n_points; k++) {
    double distance = support == ON_RIM ? fabs(hs_dot(displacements[k], hs_unit(element->geometry.grad_u[k])))
                                        : hs_norm(displacements[k]);
    added[k] = UPWIND_SHARE * MAX(distance * spacing / 2 - diffusion[k], 0);
    most = MAX(most, added[k]);
  }
  if (most == 0)
    return;
  if (!assembly->viscosity)
    assembly->viscosity = g_new0(double, (gsize)support_n_elements(transport->mesh, support) * element->n_points);
  for (int k = 0; k < element->n_points; k++)
    diffusion[k] += assembly->viscosity[(gsize)e * element->n_points + k] =
        is_high_order(transport->mesh->order) ? most : added[k];
}

/* A field that is advected against the rim forms a boundary layer. A layer thinner than the first node spacing of a
 * cell would grow without bound, so the cells on the rim get enough diffusion to keep it that thick. stabilize()
 * cancels none of this diffusion. */
static void thicken_layer(const Assembly *assembly, const HsMesh *mesh, const Element *cell,
                          const HsVec2 *displacements, double *diffusion) {
  for (int a = 0; a < 3; a++) {
    if (cell->nodes[a] >= mesh->rim.n_nodes)
      continue;
    double spacing = element_spacing(cell) * first_spacing_share(mesh->order);
    for (int k = 0; k < cell->n_points; k++)
      diffusion[k] = MAX(diffusion[k], hs_dot(displacements[k], assembly->normals[cell->nodes[a]]) * spacing / 2);
  }
}

static void assemble_element(const Transport *transport, Assembly *assembly, int e) {
  double dt = transport->motion ? transport->step->dt : 1, diffusion[MAX_POINTS_PADDED];
  Element element;
  element_at(&element, transport->mesh, transport->equation->support, e);
  HsVec2 displacements[MAX_POINTS_PADDED];
  find_displacements(transport, assembly, &element, e, displacements);
  if (transport->motion && transport->equation->support == IN_BULK)
    element_test_gradients(&element, displacements, assembly->defect);
  if (transport->drift)
    vector_add(2 * element.n_points, &displacements->x, dt, &transport->drift[(gsize)e * element.n_points].x);

  for (int k = 0; k < element.n_points; k++)
    diffusion[k] = dt * transport->equation->terms.diffusivity;
  if (assembly->normals)
    thicken_layer(assembly, transport->mesh, &element, displacements, diffusion);
  add_viscosity(transport, assembly, &element, e, displacements, diffusion);

  ElementMatrix block;
  element_set_diffusion(&element, diffusion, &block);
  if (transport->motion || transport->drift) {
    vector_scale(2 * element.n_points, &displacements->x, -1);
    element_add_advection(&element, transport->motion ? 1 : 0, displacements, &block);
  }
  hs_matrix_add(assembly->matrix, assembly->first_block + e, block.entries, block.stride);
  element_apply(&element, &block, -1, transport->values, assembly->load);
}

/* Adds factor times the area that the rim sweeps, weighted by each test function. The normal times the length element
 * is linear in time, so the mean over the two rims is exact. */
static void add_swept_area(const HsRim *before, const HsRim *after, double factor, double *defect) {
  for (int e = 0; e < 2 * before->n_edges; e++) {
    Edge edge;
    edge_at(&edge, e % 2 ? after : before, e / 2);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 move = {0, 0};
      for (int a = 0; a < edge.n_nodes; a++)
        move = hs_add_scaled(move, edge.basis[k][a], hs_sub(after->x[edge.nodes[a]], before->x[edge.nodes[a]]));
      for (int a = 0; a < edge.n_nodes; a++)
        defect[edge.nodes[a]] += factor * edge.weight[k] * edge.basis[k][a] * hs_dot(move, edge.normal[k]) / 2;
    }
  }
}

/* Adds the defect times c to the load, where `defect` arrives with its term (displacement, grad q) alone. This changes
 * each drop's mass slightly, and that change is removed in proportion to the magnitudes of the nodal masses. */
static void cancel_defect(const Transport *transport, const double *old_masses, double *defect, double *load) {
  const HsMesh *mesh = transport->mesh;
  const HsStep *step = transport->step;
  double carried = transport->equation->terms.carried;
  g_autofree double *before = node_volumes(step->mesh, IN_BULK), *after = node_volumes(mesh, IN_BULK);
  for (int i = 0; i < mesh->n_nodes; i++)
    defect[i] = after[i] - before[i] - defect[i];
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

static HsVec2 *layer_normals(const Transport *transport) {
  const HsRim *rim = &transport->mesh->rim;
  if (!equation_can_form_layer(transport->equation))
    return NULL;
  HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++)
    normals[i] = rim_is_at_port(rim, i) ? hs_vec2(0, 0) : normals[i];
  return normals;
}

void transport_assemble(const Transport *transport, HsMatrix *matrix, int first_block, double *load, double *masses) {
  const HsMesh *mesh = transport->mesh;
  Support support = transport->equation->support;
  int n_nodes = support_n_nodes(mesh, support);
  g_autofree double *old_masses = g_new0(double, n_nodes), *defect = g_new0(double, n_nodes);
  g_autofree HsVec2 *normals = layer_normals(transport);
  g_autofree double *moves =
      transport->motion ? vector_sum(2 * n_nodes, &mesh->x->x, -1, &transport->step->mesh->x->x) : NULL;
  Assembly assembly = {.matrix = matrix,
                       .first_block = first_block,
                       .load = load,
                       .defect = defect,
                       .moves = (const HsVec2 *)moves,
                       .normals = normals};
  for (int e = 0; e < support_n_elements(mesh, support); e++)
    assemble_element(transport, &assembly, e);
  if (assembly.viscosity)
    stabilize(mesh, support, assembly.viscosity, transport->values, load);
  g_free(assembly.viscosity);
  if (!transport->motion)
    return;

  add_mass_product(transport->step->mesh, support, 1, transport->values, old_masses);
  if (support == IN_BULK)
    cancel_defect(transport, old_masses, defect, load);
  for (int i = 0; i < n_nodes; i++) {
    load[i] += old_masses[i];
    if (masses)
      masses[support_region_of(mesh, support, i)] += old_masses[i];
  }
}
