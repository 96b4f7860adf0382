#include "species/steady.h"

#include "model/equations.h"
#include "model/formula.h"
#include "species/search.h"
#include "species/system.h"
#include "state/state.h"

enum { MOST_NEWTON_ITERATIONS = 60 };

/* The rates and the loads of all the group's sources, one array after another. */
static GArray *all_rates(const Group *group, const HsMesh *mesh) {
  GArray *rates = g_array_new(FALSE, FALSE, sizeof(double));
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (Support support = 0; support < N_SUPPORTS; support++)
      if (species->rates[support]) {
        g_array_append_vals(rates, species->rates[support], support_n_nodes(mesh, support));
        g_array_append_vals(rates, species->loads[support], support_n_nodes(mesh, support));
      }
  return rates;
}

static gboolean agree(int n, const double *values, const double *expected, double precision) {
  double mismatch = 0, size = 0;
  for (int i = 0; i < n; i++) {
    mismatch = fmax(mismatch, fabs(values[i] - expected[i]));
    size = fmax(size, fabs(expected[i]));
  }
  return mismatch <= precision * size;
}

/* Whether the sources at the new iterate equal the values that their linearisation predicted. If so the iteration has
 * converged, which spares a linear equation a second solve. */
static gboolean matches_linearization(const Group *group, const HsMesh *mesh, const GArray *predicted,
                                      double precision) {
  const double *expected = (const double *)predicted->data;
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    /* Drifts, and rim values that may depend on other fields of the group, lag by one iteration and so need another. */
    if (species->equation->drifts->len || (species->equation->terms.rim_value && group->n_species > 1))
      return FALSE;
    for (Support support = 0; support < N_SUPPORTS; support++) {
      int n = species->rates[support] ? support_n_nodes(mesh, support) : 0;
      if (!agree(n, species->rates[support], expected, precision) ||
          !agree(n, species->loads[support], expected + n, precision))
        return FALSE;
      expected += 2 * (gsize)n;
    }
  }
  return TRUE;
}

typedef struct {
  double relative;  /* the largest change, over its field's size */
  int field, node;  /* where the largest change is */
  gboolean clipped; /* some value was stopped at zero */
} Update;

/* A value is clearly positive or negative if its magnitude is above this fraction of the field's size. */
static const double CLIPPING_THRESHOLD = 1e-3;

/* A positive value that would turn clearly negative stops at zero for one iteration. An uptake that saturates has
 * false solutions below zero, and from zero Newton's method rises to the true one. */
static Update apply_change(const Group *group, const double *change, HsState *state) {
  Update update = {.field = group->species->field};
  for (const Species *species = group->species; species < group->species + group->n_species; species++) {
    double *c = state->fields[species->field], size = 0;
    const double *own = change + species->first;
    for (int i = 0; i < species->n_nodes; i++)
      size = fmax(size, fmax(fabs(c[i]), fabs(c[i] + own[i])));
    for (int i = 0; i < species->n_nodes; i++) {
      gboolean clipped = c[i] > CLIPPING_THRESHOLD * size && c[i] + own[i] < -CLIPPING_THRESHOLD * size;
      c[i] = clipped ? 0 : c[i] + own[i];
      update.clipped |= clipped;
      if (fabs(own[i]) > update.relative * size)
        update =
            (Update){.relative = fabs(own[i]) / size, .field = species->field, .node = i, .clipped = update.clipped};
    }
  }
  return update;
}

/* A relative change below this is rounding, and ends the iteration whatever the step's precision. */
static const double LEAST_TOLERANCE = 1e-11;

static gboolean fail_to_find(const HsState *state, Update update, const GError *cause, GError **error) {
  HsVec2 x = state->mesh->x[update.node];
  return hs_fail(error, cause ? cause->code : HS_ERROR_STEP,
                 "no steady '%s' is found near (%.6g, %.6g), for %s; there may be none, or it may need an initial "
                 "value that is nearer to it",
                 hs_state_field_name(state, update.field), x.x, x.y,
                 cause ? cause->message : "Newton's method does not converge");
}

static gboolean solve_with_jumps(Group *group, const HsStep *step, HsState *state, GError **error) {
  const SourceSite site = {.state = state, .mesh = state->mesh, .log = step->log};
  g_autoptr(GError) cause = NULL;
  gboolean goes_on = TRUE;
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    goes_on = goes_on && impose_rim_value(species->equation, state, &cause);
  goes_on = goes_on && sources_linearize(group, site, &cause);
  for (int iteration = 0; goes_on && iteration < MOST_ITERATIONS_WITH_JUMPS; iteration++) {
    g_autofree double *change = system_solve(group, step, NULL, state, NULL, &cause);
    if (change && is_negligible_step(group, state, change, iteration)) {
      apply_change(group, change, state);
      return TRUE;
    }
    goes_on = change && search_line(group, site, state, change, &cause) > 0;
  }
  return fail_to_find(state, (Update){.field = group->species->field}, cause, error);
}

/* The fields are only a guess for as long as Newton's steps change them by more than this fraction. */
static const double LARGE_UPDATE = 0.1;

static gboolean solve_steady_group(Group *group, const HsStep *step, HsState *state, GError **error) {
  if (group_has_jumps(group))
    return solve_with_jumps(group, step, state, error);
  SourceSite site = {.state = state, .mesh = state->mesh, .log = step->log};
  const HsMesh *mesh = &state->mesh->view;
  gboolean has_integrated = FALSE;
  g_autoptr(GArray) predicted = NULL;
  Update update = {.field = group->species->field};
  g_autoptr(GError) cause = NULL;
  for (int iteration = 0; iteration < MOST_NEWTON_ITERATIONS && sources_linearize(group, site, &cause); iteration++) {
    if (predicted && !update.clipped && matches_linearization(group, mesh, predicted, step->precision) &&
        (!site.is_guess || sources_can_be_interpolated(group, state)))
      return TRUE;
    g_autofree double *change = system_solve(group, step, NULL, state, NULL, &cause);
    if (!change)
      break;
    sources_update_rates(group, mesh, change);
    g_clear_pointer(&predicted, g_array_unref);
    predicted = all_rates(group, mesh);
    update = apply_change(group, change, state);
    if (update.relative <= fmax(step->precision, LEAST_TOLERANCE) && !site.is_guess)
      return TRUE;
    site.is_guess = update.relative > LARGE_UPDATE && !has_integrated;
    has_integrated |= !site.is_guess;
  }
  return fail_to_find(state, update, cause, error);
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
        !solve_steady_group(group_get(step->workspace, state->model, &state->mesh->view, f), step, state, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean follows_flow(const Equation *equation) {
  gboolean follows = equation->terms.rim_value && formula_reads_flow(equation->terms.rim_value);
  for (guint s = 0; equation->terms.steady && s < equation->sources->len; s++)
    follows |= formula_reads_flow(g_array_index(equation->sources, Source, s).formula);
  for (guint d = 0; equation->terms.steady && d < equation->drifts->len; d++)
    follows |= formula_reads_flow(g_array_index(equation->drifts, Drift, d).sensitivity);
  return follows;
}

gboolean species_follow_flow(const Model *model) {
  for (int f = FIRST_DECLARED_FIELD; f < (int)model->fields->len; f++)
    if (equation_of(model, f) && follows_flow(equation_of(model, f)))
      return TRUE;
  return FALSE;
}
