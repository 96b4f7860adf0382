#include "species/system.h"

#include "species/transport.h"
#include "state/drift.h"

#include <string.h>

gboolean impose_rim_value(const Equation *equation, HsState *state, GError **error) {
  const HsEquation *terms = &equation->terms;
  return !terms->rim_value ||
         hs_formula_at_nodes(terms->rim_value, state, 0, state_rim(state)->n_nodes, state->fields[terms->field], error);
}

/* The equation of a rim node is its change, once for each edge that has the node. The weight is like those of the
 * other equations, so that the solver's tolerance means the same for all. */
static gboolean hold_rim(const Group *group, const Species *species, const HsState *next, double dt, double *load,
                         GError **error) {
  const HsMesh *mesh = &next->mesh->view;
  g_autofree double *values = g_new(double, mesh->rim.n_nodes);
  if (!hs_formula_at_nodes(species->equation->terms.rim_value, next, 0, mesh->rim.n_nodes, values, error))
    return FALSE;
  memset(load, 0, mesh->rim.n_nodes * sizeof(double));
  int first_block = group_own_link(group, species, ON_RIM)->first_block;
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    double block[HS_EDGE_NODES][HS_EDGE_NODES] = {{0}};
    for (int a = 0; a <= mesh->order; a++) {
      int node = element_node(mesh, ON_RIM, e, a);
      block[a][a] = pow(hs_rim_spacing(&mesh->rim, node), 2) + dt * species->equation->terms.diffusivity;
      load[node] += block[a][a] * (values[node] - next->fields[species->field][node]);
    }
    hs_matrix_add(group->matrices[ON_RIM], first_block + e, &block[0][0], HS_EDGE_NODES);
  }
  return TRUE;
}

/* The solver's residual mixes the species, and the smallest of them must still get its digits. */
static double tolerance_for(const Group *group, const HsStep *step, const HsState *next) {
  const double finest = 1e-13;
  double smallest = INFINITY, largest = 0;
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    double size = 0;
    for (int i = 0; i < species->n_nodes; i++)
      size = MAX(size, fabs(next->fields[species->field][i]));
    smallest = fmin(smallest, size);
    largest = fmax(largest, size);
  }
  return fmax(step->precision * (largest > 0 ? smallest / largest : 1), finest);
}

double *system_solve(Group *group, const HsStep *step, const HsMotion *motion, const HsState *next,
                     double *const *masses, GError **error) {
  const HsMesh *mesh = &next->mesh->view;
  double dt = motion ? step->dt : 1;
  g_autofree double *load = g_new0(double, group->n_unknowns), *change = g_new0(double, group->n_unknowns);
  for (Place place = 0; place < N_PLACES; place++)
    if (group->matrices[place])
      hs_matrix_clear(group->matrices[place]);
  sources_assemble(group, mesh, dt, load);
  for (int s = 0; s < group->n_species; s++) {
    const Species *species = &group->species[s];
    const Equation *equation = species->equation;
    g_autofree HsVec2 *drift = NULL;
    if (equation->drifts->len && !(drift = drift_velocities(equation, next, error)))
      return NULL;
    const Transport transport = {.equation = equation,
                                 .step = step,
                                 .motion = motion,
                                 .mesh = mesh,
                                 .drift = drift,
                                 .values = next->fields[species->field]};
    transport_assemble(&transport, group->matrices[equation->place],
                       group_own_link(group, species, equation->place)->first_block, load + species->first,
                       masses ? masses[s] : NULL);
    if (equation->terms.rim_value && !hold_rim(group, species, next, dt, load + species->first, error))
      return NULL;
  }
  return hs_solver_solve(group->solver, load, change, tolerance_for(group, step, next), error)
             ? g_steal_pointer(&change)
             : NULL;
}
