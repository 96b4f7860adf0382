#include "species/system.h"

#include "model/equations.h"
#include "quadrature/drift.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "species/sources.h"
#include "species/transport.h"
#include "state/state.h"

gboolean impose_rim_value(const Equation *equation, HsState *state, GError **error) {
  const HsRim *rim = state_rim(state);
  if (!equation->terms.rim_value)
    return TRUE;
  g_autofree double *values = g_new(double, rim->n_nodes);
  if (!hs_formula_fit(equation->terms.rim_value, state, rim->n_nodes, values, error))
    return FALSE;
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i))
      state->fields[equation->terms.field][i] = values[i];
  return TRUE;
}

gboolean impose_inlet_value(const Equation *equation, const HsStep *step, HsState *next, GError **error) {
  int n = step->mesh->rim.n_nodes;
  if (!equation->terms.inlet_value)
    return TRUE;
  g_autofree double *values = g_new(double, n);
  if (!hs_formula_fit(equation->terms.inlet_value, next, n, values, error))
    return FALSE;
  for (int i = 0; i < n; i++)
    if (step->forcing->port_inflow[i] > 0)
      next->fields[equation->terms.field][i] = values[i];
  return TRUE;
}

/* Where fluid enters through the far circle, or the end of a channel moves into it, it brings the value that the field
 * has there. Only fluid that enters through a true port brings none. */
double port_outflow(const Equation *equation, const HsStep *step, int node) {
  const HsRim *rim = &step->mesh->rim;
  const HsForcing *forcing = step->forcing;
  if (equation->terms.steady)
    return 0;
  if (equation->support == ON_RIM)
    return contact_is_on_moving_end(rim, node)
               ? step->dt * hs_cross(hs_rim_wall_tangent(rim, node), forcing->end_velocity)
               : 0;
  double outflow = -equation->terms.carried * forcing->port_inflow[node] - forcing->end_inflow[node];
  return step->dt * (forcing->port_inflow[node] > 0 && !rim_is_far(rim, node) ? fmax(outflow, 0) : outflow);
}

/* The penalty that keeps an inlet value, over the size of the other terms of its equation. */
static const double INLET_PENALTY = 1e10;

/* Adds the terms that act on single rim nodes:
 *   - outflow through a port carries the field away;
 *   - a rim value replaces the node's equation, with a weight of the size of the other equations;
 *   - a penalty keeps an inlet value;
 *   - a field of the rim stays zero on a wall. */
static gboolean add_node_terms(const Group *group, const Species *species, const HsStep *step, const HsState *next,
                               double *load, GError **error) {
  const HsRim *rim = state_rim(next);
  const HsEquation *terms = &species->equation->terms;
  const double *c = next->fields[species->field];
  g_autofree double *values = g_new0(double, rim->n_nodes);
  if (terms->rim_value && !hs_formula_fit(terms->rim_value, next, rim->n_nodes, values, error))
    return FALSE;
  int first_block = group_own_link(group, species, ON_RIM)->first_block;
  for (int i = 0; i < rim->n_nodes; i++) {
    double weight = pow(hs_rim_spacing(rim, i), 2) + (terms->steady ? 1 : step->dt) * terms->diffusivity;
    double diagonal = port_outflow(species->equation, step, i);
    load[i] -= diagonal * c[i];
    if (terms->rim_value && hs_rim_is_free(rim, i)) {
      diagonal = weight;
      load[i] = weight * (values[i] - c[i]);
    } else if (terms->inlet_value && step->forcing->port_inflow[i] > 0)
      diagonal = INLET_PENALTY * weight;
    else if (species->equation->support == ON_RIM && !hs_rim_is_free(rim, i))
      diagonal = 1;
    double block[MAX_EDGE_NODES][MAX_EDGE_NODES] = {{0}};
    block[i % rim->order][i % rim->order] = diagonal;
    hs_matrix_add(group->matrices[ON_RIM], first_block + i / rim->order, &block[0][0], MAX_EDGE_NODES);
  }
  return TRUE;
}

/* Rounding keeps a linear solve from reducing its residual much further than this. */
static const double LEAST_TOLERANCE = 1e-13;

/* In a varying gap, most of a field's change at a node may only be that of the gap there. The tolerance is multiplied
 * by this, so that the rest is accurate too. */
static const double TIGHTENING_IN_GAP = 1e-4;

/* The solver's residual mixes all the species, so the tolerance is tightened until the smallest of them is accurate
 * too. */
static double tolerance_for(const Group *group, const HsStep *step, const HsState *next) {
  double smallest = INFINITY, largest = 0;
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    double size = 0;
    for (int i = 0; i < species->n_nodes; i++)
      size = MAX(size, fabs(next->fields[species->field][i]));
    smallest = fmin(smallest, size);
    largest = fmax(largest, size);
  }
  double precision = step->precision * (next->model->gap.varies_in_place ? TIGHTENING_IN_GAP : 1);
  return fmax(precision * (largest > 0 ? smallest / largest : 1), LEAST_TOLERANCE);
}

double *system_solve(Group *group, const HsStep *step, const HsMotion *motion, const HsState *next,
                     double *const *masses, GError **error) {
  const HsMesh *mesh = &next->mesh->view;
  double dt = motion ? step->dt : 1;
  g_autofree double *load = g_new0(double, group->n_unknowns), *change = g_new0(double, group->n_unknowns);
  for (Support support = 0; support < N_SUPPORTS; support++)
    if (group->matrices[support])
      hs_matrix_clear(group->matrices[support]);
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
                                 .time = next->time,
                                 .drift = drift,
                                 .values = next->fields[species->field]};
    transport_assemble(&transport, group->matrices[equation->support],
                       group_own_link(group, species, equation->support)->first_block, load + species->first,
                       masses ? masses[s] : NULL);
    if (species->has_node_terms && !add_node_terms(group, species, step, next, load + species->first, error))
      return NULL;
  }
  return hs_solver_solve(group->solver, load, change, tolerance_for(group, step, next), error)
             ? g_steal_pointer(&change)
             : NULL;
}
