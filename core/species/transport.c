/* On a mesh that moves with velocity w, for test functions q that move with it,
 *
 *   d/dt (c, q) + D (grad c, grad q) - (c (b u + drift - w), grad q) = 0
 *
 * where b is the fraction that the flow carries. There is no rim term, and q = 1 keeps the mass. The same holds for a
 * field on the rim, with b = 0 and gradients along the rim. A steady field has neither d/dt nor u nor w.
 *
 * For c = 1 in the bulk and no drift, the left side should equal b (s, q) + (1 - b) <w.n, q>. A step misses that by a
 * small defect, since its flux is free of divergence on the old mesh and is tested on the new. The defect would put
 * noise into every field, so it is measured at each node and cancelled.
 *
 * In a gap h that varies from place to place, it is c / h that diffusion evens out and that the flow carries. The
 * second term is then D (h grad(c / h), grad q), and the defect is that of c = h. */
#include "species/transport.h"

#include "element/element.h"
#include "fem/integrals.h"
#include "model/equations.h"
#include "model/gap.h"
#include "rim/rim.h"
#include "solver/vector.h"
#include "species/stabilize.h"
#include "state/state.h"

#include <string.h>

typedef struct {
  HsMatrix *matrix;
  int first_block;
  double *load, *defect;
  const HsVec2 *moves;   /* by node: the mesh's displacement in the step; NULL for a steady field */
  const HsVec2 *normals; /* by rim node, and zero at a port; NULL if the field can form no layer on the rim */
  const double *gaps;    /* by node, on the new mesh; NULL if the gap is uniform, or for a field on the rim */
  double *viscosity;     /* dt times the diffusivity that stabilisation adds, by point; NULL while there is none */
} Assembly;

/* The gap at the nodes of a mesh. Where it is not positive, the field's values will not be finite, and the step fails.
 * The caller frees the array. */
static double *gaps_on(const Transport *transport, const HsMesh *mesh, double time) {
  double *gaps = g_new0(double, mesh->n_nodes);
  gap_at_points(transport->step->state->model, mesh->n_nodes, mesh->x, time, gaps, NULL);
  return gaps;
}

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

/* Adds (h displacement, grad q) to the defect. */
static void add_carried_volume(const Assembly *assembly, const Element *cell, const HsVec2 *displacements) {
  double gaps[MAX_POINTS_PADDED];
  HsVec2 carried[MAX_POINTS_PADDED];
  if (assembly->gaps)
    element_values(cell, assembly->gaps, gaps);
  for (int k = 0; assembly->gaps && k < cell->n_points; k++)
    carried[k] = hs_scale(gaps[k], displacements[k]);
  element_test_gradients(cell, assembly->gaps ? carried : displacements, assembly->defect);
}

static void set_diffusion(const Assembly *assembly, const Element *element, int e, double *diffusion,
                          ElementMatrix *block) {
  double gaps[MAX_POINTS_PADDED];
  if (assembly->gaps)
    element_values(element, assembly->gaps, gaps);
  for (int k = 0; assembly->gaps && k < element->n_points; k++) {
    diffusion[k] *= gaps[k];
    if (assembly->viscosity)
      assembly->viscosity[(gsize)e * element->n_points + k] *= gaps[k];
  }
  element_set_diffusion(element, diffusion, block);
  for (int a = 0; assembly->gaps && a < element->n_nodes; a++)
    for (int b = 0; b < element->n_nodes; b++)
      block->entries[a * block->stride + b] /= assembly->gaps[element->nodes[b]];
}

static void assemble_element(const Transport *transport, Assembly *assembly, int e) {
  double dt = transport->motion ? transport->step->dt : 1, diffusion[MAX_POINTS_PADDED];
  Element element;
  element_at(&element, transport->mesh, transport->equation->support, e);
  HsVec2 displacements[MAX_POINTS_PADDED];
  find_displacements(transport, assembly, &element, e, displacements);
  if (transport->motion && transport->equation->support == IN_BULK)
    add_carried_volume(assembly, &element, displacements);
  if (transport->drift)
    vector_add(2 * element.n_points, &displacements->x, dt, &transport->drift[(gsize)e * element.n_points].x);

  for (int k = 0; k < element.n_points; k++)
    diffusion[k] = dt * transport->equation->terms.diffusivity;
  if (assembly->normals)
    thicken_layer(assembly, transport->mesh, &element, displacements, diffusion);
  add_viscosity(transport, assembly, &element, e, displacements, diffusion);

  ElementMatrix block;
  set_diffusion(assembly, &element, e, diffusion, &block);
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

/* The integral of each test function times the gap, or times 1 if `gaps` is NULL. The caller frees the array. */
static double *volumes_in(const HsMesh *mesh, const double *gaps) {
  if (!gaps)
    return node_volumes(mesh, IN_BULK);
  double *volumes = g_new0(double, mesh->n_nodes);
  add_mass_product(mesh, IN_BULK, 1, gaps, volumes);
  return volumes;
}

/* Completes the defect, which arrives with its term (h displacement, grad q) alone. Both meshes are taken in the gap of
 * the step's end, since the forcing's inflow has the motion of the plates. */
static void complete_defect(const Transport *transport, const Assembly *assembly) {
  const HsMesh *mesh = transport->mesh;
  const HsStep *step = transport->step;
  const double *gaps = assembly->gaps ? step->forcing->gap : NULL, carried = transport->equation->terms.carried;
  g_autofree double *before = volumes_in(step->mesh, gaps), *after = volumes_in(mesh, assembly->gaps),
                    *expected = g_new0(double, mesh->n_nodes);
  if (carried != 1)
    add_swept_area(&step->mesh->rim, &mesh->rim, 1 - carried, expected);
  vector_add(mesh->n_nodes, expected, carried * step->dt, step->forcing->inflow);
  vector_add(mesh->rim.n_nodes, expected, carried * step->dt, step->forcing->end_inflow);
  for (int i = 0; i < mesh->n_nodes; i++)
    assembly->defect[i] = after[i] - before[i] - assembly->defect[i] - (gaps ? gaps[i] : 1) * expected[i];
}

/* Adds the defect times c / h to the load. This changes each drop's mass slightly, and that change is removed in
 * proportion to the magnitudes of the nodal masses. */
static void cancel_defect(const Transport *transport, const Assembly *assembly, const double *old_masses) {
  const HsMesh *mesh = transport->mesh;
  complete_defect(transport, assembly);
  g_autofree double *gained = g_new0(double, mesh->n_drops), *absolute_mass = g_new0(double, mesh->n_drops),
                    *old_gaps =
                        assembly->gaps ? gaps_on(transport, transport->step->mesh, transport->step->time) : NULL;
  for (int i = 0; i < mesh->n_nodes; i++) {
    assembly->defect[i] *= transport->values[i] / (old_gaps ? old_gaps[i] : 1);
    gained[mesh->drop[i]] += assembly->defect[i];
    absolute_mass[mesh->drop[i]] += fabs(old_masses[i]);
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    if (absolute_mass[mesh->drop[i]] > 0)
      assembly->load[i] +=
          assembly->defect[i] - gained[mesh->drop[i]] / absolute_mass[mesh->drop[i]] * fabs(old_masses[i]);
}

/* The smooth part of the added diffusion is cancelled for the field as the step's end will have it, if c / h stays. */
static void cancel_smooth_viscosity(const Transport *transport, const Assembly *assembly) {
  const HsMesh *mesh = transport->mesh;
  const HsStep *step = transport->step;
  g_autofree double *ratios = !assembly->gaps     ? NULL
                              : transport->motion ? gaps_on(transport, step->mesh, step->time)
                                                  : g_memdup2(assembly->gaps, mesh->n_nodes * sizeof(double));
  for (int i = 0; ratios && i < mesh->n_nodes; i++)
    ratios[i] = transport->values[i] / ratios[i];
  stabilize(mesh, transport->equation->support, assembly->viscosity, ratios ? ratios : transport->values,
            assembly->load);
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
  g_autofree double *gaps = support == IN_BULK && transport->step->state->model->gap.varies_in_place
                                ? gaps_on(transport, mesh, transport->time)
                                : NULL;
  Assembly assembly = {.matrix = matrix,
                       .first_block = first_block,
                       .load = load,
                       .defect = defect,
                       .moves = (const HsVec2 *)moves,
                       .normals = normals,
                       .gaps = gaps};
  for (int e = 0; e < support_n_elements(mesh, support); e++)
    assemble_element(transport, &assembly, e);
  if (assembly.viscosity)
    cancel_smooth_viscosity(transport, &assembly);
  g_free(assembly.viscosity);
  if (!transport->motion)
    return;

  add_mass_product(transport->step->mesh, support, 1, transport->values, old_masses);
  if (support == IN_BULK)
    cancel_defect(transport, &assembly, old_masses);
  for (int i = 0; i < n_nodes; i++) {
    load[i] += old_masses[i];
    if (masses)
      masses[support_region_of(mesh, support, i)] += old_masses[i];
  }
}
