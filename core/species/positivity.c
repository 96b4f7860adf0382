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

/* A trial state, whose fields have been set to zero where they were negative. It has the time of the start of the step.
 */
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

static gboolean has_turned_negative(const HsState *start, const HsState *next, int field) {
  return equation_of(next->model, field) && !has_negative_value(start, field) && has_negative_value(next, field);
}

static void copy_field(HsState *to, const HsState *from, int field) {
  memcpy(to->fields[field], from->fields[field], state_field_length(from, field) * sizeof(double));
}

/* The fields are judged together, since a dip of one can be all that removes another. A field that can truly turn
 * negative gets its values back, and then the others are judged again. */
static HsState *clip_spurious_dips(const HsState *start, const HsState *next) {
  HsState *trial = state_copy(next);
  trial->time = start->time;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(next); f++)
    if (has_turned_negative(start, next, f))
      for (int i = 0; i < next->mesh->view.n_nodes; i++)
        trial->fields[f][i] = MAX(trial->fields[f][i], 0);
  Clipped clipped = {.state = trial, .dt = next->time - start->time};
  for (gboolean settled = FALSE; !settled;) {
    settled = TRUE;
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(next); f++)
      if (has_turned_negative(trial, next, f) && can_turn_negative(equation_of(next->model, f), clipped)) {
        copy_field(trial, next, f);
        settled = FALSE;
      }
  }
  return trial;
}

void species_keep_positive(const HsState *start, HsState *next) {
  g_autoptr(HsState) clipped = NULL;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(next); f++) {
    if (!has_turned_negative(start, next, f))
      continue;
    clipped = clipped ? clipped : clip_spurious_dips(start, next);
    if (has_negative_value(clipped, f))
      continue;
    g_autofree double *masses = state_masses(next, f);
    copy_field(next, clipped, f);
    if (declaration_at(next->model->fields, f)->conserved &&
        all_positive(support_n_regions(&next->mesh->view, equation_of(next->model, f)->support), masses))
      state_restore_masses(next, f, masses);
  }
}
