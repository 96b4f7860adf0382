#include "stepping/extrapolation.h"

#include "rim/areas.h"
#include "state/state.h"

void tableau_clear(Tableau *tableau) {
  for (int j = 0; j < tableau->n_results; j++)
    g_clear_pointer(&tableau->results[j], state_free);
  g_clear_pointer(&tableau->half, state_free);
}

gboolean tableau_add_result(Tableau *tableau, Stepper *stepper, double dt, SchemeReport *report, GError **error) {
  int n_substeps = tableau->n_results + 1;
  g_autoptr(HsState) state = NULL;
  for (int k = 0; k < n_substeps; k++) {
    HsState *next =
        stepper_advance(stepper, k, n_substeps, state ? state : tableau->start, dt / n_substeps, report, error);
    /* If a coupling stops the run within the step, a shorter step must first bring the run to that point. */
    if (!next && k > 0 && g_error_matches(*error, HS_ERROR, HS_ERROR_STOPPED))
      (*error)->code = HS_ERROR_STEP;
    if (!next)
      return FALSE;
    if (n_substeps == 2 && k == 1)
      tableau->half = g_steal_pointer(&state);
    g_clear_pointer(&state, state_free);
    state = next;
  }
  tableau->results[tableau->n_results++] = g_steal_pointer(&state);
  return TRUE;
}

/* The weight is the Lagrange basis polynomial of the substep length 1 / substeps, evaluated at the length zero. */
double extrapolation_weight(int substeps, int first, int last) {
  double weight = substeps >= first && substeps <= last;
  for (int other = first; other <= last; other++)
    if (other != substeps)
      weight *= (double)substeps / (substeps - other);
  return weight;
}

/* The weights sum to 1, so each result can enter by its difference from the finest, which loses fewer digits. */
static void add_difference(gsize n, double *sum, double weight, const double *result, const double *finest) {
  for (gsize i = 0; i < n; i++)
    sum[i] += weight * (result[i] - finest[i]);
}

static void add_state(HsState *sum, double weight, const HsState *result, const HsState *finest) {
  const HsMesh *mesh = &sum->mesh->view;
  for (int f = 0; f < hs_state_n_fields(sum); f++)
    add_difference(state_field_length(sum, f), sum->fields[f], weight, result->fields[f], finest->fields[f]);
  add_difference(1, &sum->area_error, weight, &result->area_error, &finest->area_error);
  add_difference(sum->model->scalars->len, sum->scalars, weight, result->scalars, finest->scalars);
  add_difference(2 * (gsize)(mesh->n_drops + 1), (double *)sum->drop_velocity, weight,
                 (const double *)result->drop_velocity, (const double *)finest->drop_velocity);
  add_difference(2 * (gsize)mesh->n_nodes, (double *)sum->mesh->x, weight, (const double *)result->mesh->x,
                 (const double *)finest->mesh->x);
}

enum { LOOP_AREAS = -1, AIR_AREAS = -2 };

/* Returns a field's mass in each region. If `field` is LOOP_AREAS or AIR_AREAS, it returns those areas instead. */
static double *amounts_in(const HsState *state, int field) {
  if (field == AIR_AREAS)
    return air_areas(state_rim(state));
  return field == LOOP_AREAS ? rim_loop_areas(state_rim(state)) : state_masses(state, field);
}

/* A relative change in an area or a mass below this is only rounding. */
static const double ROUNDING = 1e-14;

/* The weights magnify rounding some hundred times at order 6, and that would add up over a long run. So an amount
 * that no result has changed by more than rounding keeps the value that it had at the start. */
static double *extrapolate_amounts(const Tableau *tableau, int field) {
  const HsMesh *mesh = &tableau->start->mesh->view;
  int n = field == AIR_AREAS
              ? mesh->rim.n_air
              : support_n_regions(mesh, field == LOOP_AREAS ? ON_RIM : state_field_support(tableau->start, field)),
      order = tableau->n_results;
  double *amounts = amounts_in(tableau->start, field);
  g_autofree double *change = g_new0(double, n + 1), *largest = g_new0(double, n + 1);
  for (int j = 0; j < order; j++) {
    g_autofree double *result = amounts_in(tableau->results[j], field);
    for (int i = 0; i < n; i++) {
      change[i] += extrapolation_weight(j + 1, 1, order) * (result[i] - amounts[i]);
      largest[i] = fmax(largest[i], fabs(result[i] - amounts[i]));
    }
  }
  for (int i = 0; i < n; i++)
    amounts[i] += largest[i] > ROUNDING * fabs(amounts[i]) ? change[i] : 0;
  return amounts;
}

/* Areas and masses are not linear in the nodal values. They are extrapolated themselves and then imposed, so that
 * whatever every result conserves, the extrapolation conserves too. */
HsState *tableau_extrapolate(const Tableau *tableau, GError **error) {
  int order = tableau->n_results;
  const HsState *finest = tableau->results[order - 1];
  g_autoptr(HsState) state = state_copy(finest);
  for (int j = 0; j < order - 1; j++)
    add_state(state, extrapolation_weight(j + 1, 1, order), tableau->results[j], finest);
  g_autofree double *areas = extrapolate_amounts(tableau, LOOP_AREAS), *air = extrapolate_amounts(tableau, AIR_AREAS);
  if (!rim_restore_all_areas(state_rim(state), state->mesh->x, areas, air, error))
    return NULL;
  mesh_place_dependent_nodes(state->mesh);
  for (int f = 0; f < hs_state_n_fields(state); f++)
    if (declaration_at(state->model->fields, f)->conserved) {
      g_autofree double *masses = extrapolate_amounts(tableau, f);
      state_restore_masses(state, f, masses);
    }
  return state_check_cells(state, tableau->start, error) && state_check_finite(state, error) ? g_steal_pointer(&state)
                                                                                             : NULL;
}
