#include "species/steady.h"

#include "model/equations.h"
#include "species/sources.h"
#include "species/system.h"
#include "state/state.h"

enum { MOST_ITERATIONS = 60 };

/* The rates of all the group's sources, one array after another. */
static GArray *all_rates(const Group *group, const HsMesh *mesh) {
  GArray *rates = g_array_new(FALSE, FALSE, sizeof(double));
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (Support support = 0; support < N_SUPPORTS; support++)
      if (species->rates[support])
        g_array_append_vals(rates, species->rates[support], support_n_nodes(mesh, support));
  return rates;
}

/* Whether the sources have come out as their linearisation foretold. That spares a linear equation a second solve. */
static gboolean is_as_foretold(const Group *group, const HsMesh *mesh, const GArray *foretold, double precision) {
  const double *expected = (const double *)foretold->data;
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    /* Drifts, and rim values that are other fields', are taken from the last iteration. */
    if (species->equation->drifts->len || (species->equation->terms.rim_value && group->n_species > 1))
      return FALSE;
    for (Support support = 0; support < N_SUPPORTS; support++) {
      double miss = 0, size = 0;
      for (int i = 0; species->rates[support] && i < support_n_nodes(mesh, support); i++, expected++) {
        miss = fmax(miss, fabs(species->rates[support][i] - *expected));
        size = fmax(size, fabs(*expected));
      }
      if (miss > precision * size)
        return FALSE;
    }
  }
  return TRUE;
}

typedef struct {
  double relative; /* the largest change, over its field's size */
  int field, node; /* where that is */
  gboolean held;   /* some value was stopped at zero */
} Update;

/* A positive value that would turn clearly negative stops at zero for one iteration. An uptake that saturates has
 * false solutions below zero, and from zero Newton's method rises to the true one. */
static Update apply_change(const Group *group, const double *change, HsState *state) {
  const double clearly = 1e-3;
  Update update = {.field = group->species->field};
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    double *c = state->fields[species->field], size = 0;
    const double *own = change + species->first;
    for (int i = 0; i < species->n_nodes; i++)
      size = fmax(size, fmax(fabs(c[i]), fabs(c[i] + own[i])));
    for (int i = 0; i < species->n_nodes; i++) {
      gboolean held = c[i] > clearly * size && c[i] + own[i] < -clearly * size;
      c[i] = held ? 0 : c[i] + own[i];
      update.held |= held;
      if (fabs(own[i]) > update.relative * size)
        update = (Update){.relative = fabs(own[i]) / size, .field = species->field, .node = i, .held = update.held};
    }
  }
  return update;
}

static gboolean settle_group(Group *group, const HsStep *step, HsState *state, GError **error) {
  const double rounding = 1e-11;
  const HsMesh *mesh = &state->mesh->view;
  g_autoptr(GArray) foretold = NULL;
  Update update = {.field = group->species->field};
  g_autoptr(GError) cause = NULL;
  for (int iteration = 0; iteration < MOST_ITERATIONS && sources_linearize(group, state, 0, &cause); iteration++) {
    if (foretold && !update.held && is_as_foretold(group, mesh, foretold, step->precision))
      return TRUE;
    g_autofree double *change = system_solve(group, step, NULL, state, NULL, &cause);
    if (!change)
      break;
    sources_update_rates(group, mesh, change);
    g_clear_pointer(&foretold, g_array_unref);
    foretold = all_rates(group, mesh);
    update = apply_change(group, change, state);
    if (update.relative <= fmax(step->precision, rounding))
      return TRUE;
  }
  HsVec2 x = mesh->x[update.node];
  return hs_fail(error, cause ? cause->code : HS_ERROR_STEP,
                 "no steady '%s' is found near (%.6g, %.6g), for %s; there may be none, or it may need an initial "
                 "value that is nearer to it",
                 hs_state_field_name(state, update.field), x.x, x.y,
                 cause ? cause->message : "Newton's method does not converge");
}

gboolean species_solve_steady(const HsStep *step, HsState *state, GError **error) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    const Equation *equation = equation_of(state->model, f);
    if (equation && !equation->terms.steady && !impose_rim_value(equation, state, error))
      return FALSE;
  }
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    const Equation *equation = equation_of(state->model, f);
    if (equation && equation->terms.steady && equation->group == f &&
        !settle_group(group_get(step->workspace, state->model, &state->mesh->view, f), step, state, error))
      return FALSE;
  }
  return TRUE;
}
