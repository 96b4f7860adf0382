/* If the sources fall as the fields rise, the equations say that a convex energy is least. The product of the Newton
 * step with the residual is then the rate at which that energy falls along the step, and the search seeks its zero. */
#include "species/search.h"

#include "model/equations.h"
#include "model/formula.h"
#include "solver/vector.h"
#include "state/state.h"

/* The tightest accuracy among the sources that jump with a field of the group, or infinity if there is none. */
static double accuracy_of_jumps(const Group *group) {
  const Species *end = group->species + group->n_species;
  for (const Species *species = group->species; species < end; species++)
    for (guint s = 0; s < species->equation->sources->len; s++) {
      const HsFormula *formula = g_array_index(species->equation->sources, Source, s).formula;
      for (const Species *other = group->species; other < end; other++)
        if (formula_uses(formula, other->field) && formula->jumps_with[formula_variable_of(formula, other->field)])
          return formula_accuracy(formula);
    }
  return INFINITY;
}

gboolean group_has_jumps(const Group *group) { return isfinite(accuracy_of_jumps(group)); }

/* A Newton step is negligible below this fraction of the accuracy. */
static const double NEGLIGIBLE_STEP = 0.15;
/* Where a field has stuck over a wide region, the steps stall at the quadrature's own noise. So that fraction grows by
 * this factor at each iteration, up to the accuracy itself. */
static const double PATIENCE = 1.3;

gboolean is_negligible_step(const Group *group, const HsState *state, const double *newton_step, int iteration) {
  double accuracy = accuracy_of_jumps(group) * fmin(NEGLIGIBLE_STEP * pow(PATIENCE, iteration), 1);
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    double limit = accuracy * state_field_scale(state, species->field);
    for (int i = 0; i < species->n_nodes; i++)
      if (fabs(newton_step[species->first + i]) > limit)
        return FALSE;
  }
  return TRUE;
}

static void move_fields(const Group *group, double factor, const double *newton_step, HsState *trial) {
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    vector_add(species->n_nodes, trial->fields[species->field], factor, newton_step + species->first);
}

static double product_with_loads(const Group *group, const HsMesh *mesh, const double *newton_step) {
  double product = 0;
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (Support support = 0; support < N_SUPPORTS; support++)
      if (species->loads[support])
        product += vector_dot(support_n_nodes(mesh, support), species->loads[support], newton_step + species->first);
  return product;
}

/* The search ends where the energy changes at less than this fraction of its first rate. */
static const double FLAT_ENOUGH = 0.5;
/* Each trial keeps this fraction of the bracket away from its ends. */
static const double BRACKET_MARGIN = 0.1;
enum { MOST_TRIALS = 25 };

double search_line(Group *group, SourceSite site, HsState *trial, const double *newton_step, GError **error) {
  g_autofree double *image = g_new0(double, group->n_unknowns);
  for (Support support = 0; support < N_SUPPORTS; support++)
    if (group->matrices[support])
      hs_matrix_apply(group->matrices[support], 1, newton_step, image);
  double first_rate = vector_dot(group->n_unknowns, image, newton_step),
         first_loads = product_with_loads(group, &site.mesh->view, newton_step);
  sources_update_rates(group, &site.mesh->view, newton_step);
  double predicted_gain = product_with_loads(group, &site.mesh->view, newton_step) - first_loads;
  /* The ends of the bracket, as a fraction of the step and the rate there. */
  HsVec2 low = {0, first_rate}, high = {1, 0};
  double fraction = 1, reached = 0;
  for (int count = 0;; count++) {
    move_fields(group, fraction - reached, newton_step, trial);
    reached = fraction;
    if (!sources_linearize(group, site, error))
      return 0;
    double surprise =
               product_with_loads(group, &site.mesh->view, newton_step) - first_loads - fraction * predicted_gain,
           rate = (1 - fraction) * first_rate + (site.dt > 0 ? site.dt : 1) * surprise;
    if (first_rate <= 0 || count == MOST_TRIALS ||
        (rate > -FLAT_ENOUGH * first_rate && (count == 0 || rate < FLAT_ENOUGH * first_rate)))
      return fraction;
    *(rate > 0 ? &low : &high) = hs_vec2(fraction, rate);
    fraction = low.x + (high.x - low.x) * CLAMP(low.y / (low.y - high.y), BRACKET_MARGIN, 1 - BRACKET_MARGIN);
  }
}
