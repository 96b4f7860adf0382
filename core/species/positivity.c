#include "species/positivity.h"

#include "model/equations.h"
#include "solver/vector.h"
#include "state/state.h"

#include <string.h>

static gboolean has_negative_value(const HsState *state, int field) {
  for (int i = 0; i < state->mesh->view.n_nodes; i++)
    if (state->fields[field][i] < 0)
      return TRUE;
  return FALSE;
}

/* A trial state, whose field has been set to zero where it was negative. It has the time of the start of the step. */
typedef struct {
  const HsState *state;
  double dt;
} Clipped;

/* Adds factor times a formula's mean over the step to `sums`. Returns FALSE if the formula has no value there. */
static gboolean add_values(Clipped clipped, HsFormula *formula, double factor, int n_nodes, double *sums) {
  g_autofree double *values = g_new(double, n_nodes);
  if (!hs_formula_at_nodes(formula, clipped.state, clipped.dt, n_nodes, values, NULL))
    return FALSE;
  vector_add(n_nodes, sums, factor, values);
  return TRUE;
}

/* By the maximum principle, a field turns negative only at a place where it is zero and something still removes it. */
static gboolean can_turn_negative(const Equation *equation, Clipped clipped) {
  const HsMesh *mesh = &clipped.state->mesh->view;
  const double *c = clipped.state->fields[equation->terms.field];
  HsFormula *boundary_values[] = {equation->terms.rim_value, equation->terms.inlet_value};
  for (Support support = 0; support < N_SUPPORTS; support++) {
    int n = support_n_nodes(mesh, support);
    g_autofree double *gains = g_new0(double, n);
    for (guint s = 0; s < equation->sources->len; s++) {
      const Source *source = &g_array_index(equation->sources, Source, s);
      if (source->support == support && !add_values(clipped, source->formula, source->factor, n, gains))
        return TRUE;
    }
    for (gsize k = 0; support == ON_RIM && k < G_N_ELEMENTS(boundary_values); k++)
      if (boundary_values[k] && !add_values(clipped, boundary_values[k], 1, n, gains))
        return TRUE;
    for (int i = 0; i < n; i++)
      if (c[i] == 0 && gains[i] < 0)
        return TRUE;
  }
  return FALSE;
}

static gboolean all_positive(int n, const double *masses) {
  for (int region = 0; region < n; region++)
    if (masses[region] < 0)
      return FALSE;
  return TRUE;
}

void species_keep_positive(const HsState *start, HsState *next) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(next); f++) {
    const Equation *equation = equation_of(next->model, f);
    if (!equation || has_negative_value(start, f) || !has_negative_value(next, f))
      continue;
    g_autoptr(HsState) trial = state_copy(next);
    trial->time = start->time;
    for (int i = 0; i < next->mesh->view.n_nodes; i++)
      trial->fields[f][i] = MAX(trial->fields[f][i], 0);
    if (can_turn_negative(equation, (Clipped){.state = trial, .dt = next->time - start->time}))
      continue;
    g_autofree double *masses = state_masses(next, f);
    memcpy(next->fields[f], trial->fields[f], state_field_length(next, f) * sizeof(double));
    if (declaration_at(next->model->fields, f)->conserved &&
        all_positive(support_n_regions(&next->mesh->view, equation->support), masses))
      state_restore_masses(next, f, masses);
  }
}
