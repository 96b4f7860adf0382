/* The linearly implicit Euler method, for each group of fields in turn. */
#include "species/advance.h"

#include "fem/integrals.h"
#include "model/equations.h"
#include "solver/vector.h"
#include "species/search.h"
#include "species/system.h"
#include "state/formulas.h"
#include "state/state.h"

/* The limit on dt times a field's mean growth rate, in a step whose error is estimated. */
static const double MOST_GROWTH_IN_ADAPTIVE_STEP = 0.9;
/* The limit on dt times a field's mean growth rate, in a fixed step. */
static const double MOST_GROWTH_IN_FIXED_STEP = 0.5;

/* An implicit step that is longer than the time in which a field grows would damp that growth, and the error estimate
 * cannot see this while the growing perturbation is still small. */
static gboolean check_growth(const Group *group, const HsStep *step, double *const *volumes, GError **error) {
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    Support support = species->equation->support;
    const Link *link = group_own_link(group, species, support);
    double growth = 0, size = 0;
    for (int i = 0; link->slopes && i < species->n_nodes; i++) {
      growth += volumes[support][i] * link->slopes[i];
      size += volumes[support][i];
    }
    for (guint k = 0; k < link->blocks->len; k++)
      growth += g_array_index(link->blocks, double, k);
    if (step->dt * growth > (step->checked ? MOST_GROWTH_IN_ADAPTIVE_STEP : MOST_GROWTH_IN_FIXED_STEP) * size)
      return hs_fail(error, HS_ERROR_STEP, "the reaction of '%s' grows in a time of %.3g, too short for the step",
                     hs_state_field_name(step->state, species->field), size / growth);
  }
  return TRUE;
}

/* The linear solve stops at a tolerance, and so conserves mass only roughly. This restores each region's mass to its
 * old value, given in `masses`, plus what the sources added, less what left through ports. */
static void keep_mass(const Species *species, const HsStep *step, double *const *volumes, double *masses,
                      HsState *next) {
  const HsMesh *mesh = &next->mesh->view;
  Support own = species->equation->support;
  for (Support support = 0; support < N_SUPPORTS; support++)
    for (int i = 0; species->rates[support] && i < support_n_nodes(mesh, support); i++)
      masses[support_region_of(mesh, own, i)] +=
          step->dt * (volumes[support][i] * species->rates[support][i] + species->loads[support][i]);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    masses[support_region_of(mesh, own, i)] -=
        port_outflow(species->equation, step, i) * next->fields[species->field][i];
  restore_integrals(mesh, own, volumes[own], next->fields[species->field], masses);
}

/* The implicit Euler step, by Newton's method. The sources are linearised at `trial`, and then continued back to the
 * old fields, from which system_solve() measures the change. */
static double *solve_with_jumps(Group *group, const HsStep *step, const HsMotion *motion, const HsState *next,
                                double *const *masses, GError **error) {
  const HsMesh *mesh = &next->mesh->view;
  int n = group->n_unknowns;
  g_autoptr(HsState) trial = state_copy(step->state);
  const SourceSite site = {.state = trial, .mesh = next->mesh, .dt = step->dt, .log = step->log};
  g_autofree double *back = g_new0(double, n), *forth = g_new0(double, n);
  for (int iteration = 0; iteration < MOST_ITERATIONS_WITH_JUMPS; iteration++) {
    sources_update_rates(group, mesh, back);
    g_autofree double *change = system_solve(group, step, motion, next, iteration ? NULL : masses, error);
    if (!change)
      return NULL;
    g_autofree double *newton_step = vector_sum(n, change, 1, back);
    if (is_negligible_step(group, next, newton_step, iteration))
      return g_steal_pointer(&change);
    sources_update_rates(group, mesh, forth);
    double fraction = search_line(group, site, trial, newton_step, error);
    if (fraction == 0)
      return NULL;
    vector_add(n, forth, fraction, newton_step);
    vector_add(n, back, -fraction, newton_step);
  }
  hs_fail(error, HS_ERROR_STEP, "Newton's method does not converge for '%s', whose reaction jumps",
          hs_state_field_name(next, group->species->field));
  return NULL;
}

static gboolean advance_group(Group *group, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  const HsMesh *mesh = &next->mesh->view;
  g_autofree double *in_bulk = node_volumes(mesh, IN_BULK), *on_rim = node_volumes(mesh, ON_RIM);
  double *const volumes[] = {[IN_BULK] = in_bulk, [ON_RIM] = on_rim};
  g_autoptr(GPtrArray) masses = g_ptr_array_new_with_free_func(g_free);
  for (int s = 0; s < group->n_species; s++) {
    g_ptr_array_add(masses, g_new0(double, support_n_regions(mesh, group->species[s].equation->support)));
    if (!impose_inlet_value(group->species[s].equation, step, next, error))
      return FALSE;
  }
  const SourceSite site = {.state = step->state, .mesh = next->mesh, .dt = step->dt, .log = step->log};
  if (!sources_linearize(group, site, error) || !check_growth(group, step, volumes, error))
    return FALSE;
  g_autofree double *change = (group_has_jumps(group) ? solve_with_jumps : system_solve)(
      group, step, motion, next, (double *const *)masses->pdata, error);
  if (!change)
    return FALSE;
  sources_update_rates(group, mesh, change);
  for (int s = 0; s < group->n_species; s++) {
    const Species *species = &group->species[s];
    vector_add(species->n_nodes, next->fields[species->field], 1, change + species->first);
    if (declaration_at(next->model->fields, species->field)->conserved)
      keep_mass(species, step, volumes, masses->pdata[s], next);
  }
  return TRUE;
}

/* Rim values, sensitivities and steady sources are taken at the end of the step, and would miss a pulse within it. */
static gboolean scan_for_pulses(const Equation *equation, const HsStep *step, GError **error) {
  const HsEquation *terms = &equation->terms;
  gboolean no_pulse = !terms->rim_value ||
                      formula_scan_for_pulse(terms->rim_value, step->state, step->dt, step->mesh->rim.n_nodes, error);
  no_pulse = no_pulse && (!terms->inlet_value || formula_scan_for_pulse(terms->inlet_value, step->state, step->dt,
                                                                        step->mesh->rim.n_nodes, error));
  for (guint d = 0; no_pulse && d < equation->drifts->len; d++)
    no_pulse = formula_scan_for_pulse(g_array_index(equation->drifts, Drift, d).sensitivity, step->state, step->dt,
                                      support_n_nodes(step->mesh, equation->support), error);
  for (guint s = 0; no_pulse && terms->steady && s < equation->sources->len; s++) {
    const Source *source = &g_array_index(equation->sources, Source, s);
    no_pulse = formula_scan_for_pulse(source->formula, step->state, step->dt,
                                      support_n_nodes(step->mesh, source->support), error);
  }
  return no_pulse;
}

gboolean species_advance(const Instance *coupling, const HsStep *step, const HsMotion *motion, HsState *next,
                         GError **error) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(next); f++) {
    const Equation *equation = equation_of(next->model, f);
    if (!equation || equation->owner != coupling)
      continue;
    if (!scan_for_pulses(equation, step, error) ||
        (equation->group == f && !equation->terms.steady &&
         !advance_group(group_get(step->workspace, next->model, step->mesh, f), step, motion, next, error)))
      return FALSE;
  }
  return TRUE;
}
