#include "stepping/extrapolation.h"

#include "model/gap.h"
#include "rim/areas.h"
#include "solver/vector.h"
#include "state/state.h"

#include <string.h>

void tableau_truncate(Tableau *tableau, int n) {
  for (int j = n; j < HIGHEST_ORDER; j++)
    g_clear_pointer(&tableau->results[j], state_free);
  tableau->n_results = n;
}

void tableau_clear(Tableau *tableau) {
  tableau_truncate(tableau, 0);
  g_clear_pointer(&tableau->half, state_free);
}

/* Sets result k of the tableau, unless a substep fails. */
static void cross(Tableau *tableau, int k, Lane *lane, double dt, SchemeReport *report, GError **error) {
  int n_substeps = substeps_in(k);
  g_autoptr(HsState) state = NULL;
  for (int count = 1; count <= n_substeps; count++) {
    Substep substep = {.from = state ? state : tableau->start, .dt = dt / n_substeps, .is_last = count == n_substeps};
    HsState *next = lane_advance(lane, substep, report, error);
    /* If a coupling stops the run within the step, a shorter step must first bring the run to that point. */
    if (!next && count > 1 && g_error_matches(*error, HS_ERROR, HS_ERROR_STOPPED))
      (*error)->code = HS_ERROR_STEP;
    if (!next)
      return;
    if (k == 1 && count == n_substeps / 2 + 1)
      tableau->half = g_steal_pointer(&state);
    g_clear_pointer(&state, state_free);
    state = next;
  }
  tableau->results[k] = g_steal_pointer(&state);
}

typedef struct {
  Tableau *tableau;
  TableauRequest request;
  SchemeReport reports[HIGHEST_ORDER];
  GError *errors[HIGHEST_ORDER];
} Filling;

/* The shadow goes first, so that the lane is left with the forcing of the true step. */
static void cross_both(gpointer data, int k, Lane *lane) {
  Filling *filling = data;
  g_autoptr(GError) ignored = NULL;
  if (k < filling->request.n_shadow_results)
    cross(filling->request.shadow, k, lane, filling->request.dt, &(SchemeReport){0}, &ignored);
  cross(filling->tableau, k, lane, filling->request.dt, &filling->reports[k], &filling->errors[k]);
}

static void keep_unbroken_results(Tableau *tableau) {
  int n = 0;
  while (n < HIGHEST_ORDER && tableau->results[n])
    n++;
  tableau_truncate(tableau, n);
}

/* Every crossing is made even if an earlier one has failed, since in another thread it would have begun by then. */
gboolean tableau_fill(Tableau *tableau, Stepper *stepper, Team *team, TableauRequest request, SchemeReport *report,
                      GError **error) {
  Filling filling = {.tableau = tableau, .request = request};
  int first = tableau->n_results;
  stepper_cross(stepper, team, first, request.n_results, cross_both, &filling);
  keep_unbroken_results(tableau);
  if (request.shadow)
    keep_unbroken_results(request.shadow);
  if (first == 0) {
    report->stable_step = filling.reports[0].stable_step;
    report->advisable_step = filling.reports[0].advisable_step;
  }
  for (int k = first; k < request.n_results; k++) {
    report->iterations += filling.reports[k].iterations;
    report->unconverged |= filling.reports[k].unconverged;
    if (k == tableau->n_results)
      g_propagate_error(error, g_steal_pointer(&filling.errors[k]));
    g_clear_error(&filling.errors[k]);
  }
  return tableau->n_results == request.n_results;
}

/* The weight is the Lagrange basis polynomial of the crossing's length of substep, evaluated at the length zero. */
double extrapolation_weight(int k, int first, int end) {
  double weight = k >= first && k < end;
  for (int other = first; other < end; other++)
    if (other != k)
      weight *= (double)substeps_in(k) / (substeps_in(k) - substeps_in(other));
  return weight;
}

/* The weights sum to 1, so each result can enter by its difference from the finest, which loses fewer digits. */
static void add_difference(gsize n, double *sum, double weight, const double *result, const double *finest) {
  for (gsize i = 0; i < n; i++)
    sum[i] += weight * (result[i] - finest[i]);
}

/* The state must have its final mesh. */
static void extrapolate_field(const Tableau *tableau, int field, HsState *state) {
  int order = tableau->n_results;
  gsize n = state_field_length(state, field);
  g_autofree double *finest = state_field_over_gap(tableau->results[order - 1], field);
  memcpy(state->fields[field], finest, n * sizeof(double));
  for (int j = 0; j < order - 1; j++) {
    g_autofree double *result = state_field_over_gap(tableau->results[j], field);
    add_difference(n, state->fields[field], extrapolation_weight(j, 0, order), result, finest);
  }
  state_multiply_by_gap(state, field);
}

/* Adds all but the fields. */
static void add_state(HsState *sum, double weight, const HsState *result, const HsState *finest) {
  const HsMesh *mesh = &sum->mesh->view;
  add_difference(1, &sum->area_error, weight, &result->area_error, &finest->area_error);
  add_difference(sum->model->scalars->len, sum->scalars, weight, result->scalars, finest->scalars);
  add_difference(2 * (gsize)(mesh->n_drops + 1), (double *)sum->drop_velocity, weight,
                 (const double *)result->drop_velocity, (const double *)finest->drop_velocity);
  add_difference(2 * (gsize)mesh->n_nodes, (double *)sum->mesh->x, weight, (const double *)result->mesh->x,
                 (const double *)finest->mesh->x);
}

/* A relative change in a volume or a mass below this is only rounding. */
static const double ROUNDING = 1e-14;

/* Extrapolates the changes that the results have made to n amounts of the given sizes. The weights magnify rounding
 * some hundred times at order 6, and that would add up over a long run. So an amount that no result has changed by more
 * than rounding is left unchanged. */
static double *extrapolate_changes(const GPtrArray *changes, int n, const double *sizes) {
  double *extrapolated = g_new0(double, n + 1);
  for (int i = 0; i < n; i++) {
    double largest = 0;
    for (guint j = 0; j < changes->len; j++) {
      double change = ((const double *)changes->pdata[j])[i];
      extrapolated[i] += extrapolation_weight((int)j, 0, (int)changes->len) * change;
      largest = fmax(largest, fabs(change));
    }
    extrapolated[i] *= largest > ROUNDING * fabs(sizes[i]);
  }
  return extrapolated;
}

/* The results all have one time, so their volumes can be compared in the gap of that time. */
static gboolean restore_volumes(const Tableau *tableau, VolumeKind kind, HsState *state, GError **error) {
  const HsRim *start = state_rim(tableau->start);
  int n = rim_count_volumes(start, kind);
  g_autoptr(GapProfile) gap = gap_profile_new(state->model, state->time);
  g_autoptr(GPtrArray) of_results = g_ptr_array_new_with_free_func(g_free);
  for (int j = 0; j < tableau->n_results; j++)
    g_ptr_array_add(of_results, rim_volume_gains(start, state_rim(tableau->results[j]), kind, gap));
  g_autofree double *sizes = kind == OF_AIR ? air_areas(start) : rim_loop_areas(start);
  vector_scale(n, sizes, gap ? gap->typical : 1);
  g_autofree double *gains = extrapolate_changes(of_results, n, sizes);
  return rim_restore_gains(start, &state->mesh->view.rim, kind, gap, gains, error);
}

static void restore_masses(const Tableau *tableau, int field, HsState *state) {
  int n = support_n_regions(&state->mesh->view, state_field_support(state, field));
  g_autofree double *masses = state_masses(tableau->start, field);
  g_autoptr(GPtrArray) of_results = g_ptr_array_new_with_free_func(g_free);
  for (int j = 0; j < tableau->n_results; j++) {
    g_ptr_array_add(of_results, state_masses(tableau->results[j], field));
    vector_add(n, of_results->pdata[j], -1, masses);
  }
  g_autofree double *gains = extrapolate_changes(of_results, n, masses);
  vector_add(n, masses, 1, gains);
  state_restore_masses(state, field, masses);
}

/* Volumes and masses are not linear in the nodal values. They are extrapolated themselves and then imposed, so that
 * whatever every result conserves, the extrapolation conserves too. */
HsState *tableau_extrapolate(const Tableau *tableau, GError **error) {
  int order = tableau->n_results;
  const HsState *finest = tableau->results[order - 1];
  g_autoptr(HsState) state = state_copy(finest);
  double travel = mesh_travel(finest->mesh);
  for (int j = 0; j < order - 1; j++) {
    add_state(state, extrapolation_weight(j, 0, order), tableau->results[j], finest);
    travel += extrapolation_weight(j, 0, order) * (mesh_travel(tableau->results[j]->mesh) - mesh_travel(finest->mesh));
  }
  mesh_set_travel(state->mesh, travel);
  if (!restore_volumes(tableau, OF_AIR, state, error) || !restore_volumes(tableau, OF_LOOPS, state, error))
    return NULL;
  mesh_place_dependent_nodes(state->mesh);
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    extrapolate_field(tableau, f, state);
    if (declaration_at(state->model->fields, f)->conserved)
      restore_masses(tableau, f, state);
  }
  return state_check_cells(state, tableau->start, error) && state_check_finite(state, error) ? g_steal_pointer(&state)
                                                                                             : NULL;
}
