#include "run/analyse.h"

#include "analysis/continuation.h"
#include "analysis/modes.h"
#include "analysis/symmetry.h"
#include "base/log.h"
#include "run/health.h"
#include "run/remesh.h"

#include <string.h>

/* The most meshes on which the first point is found, the most on which it is only approached, and the most points of a
 * branch over those that it asks for. */
enum { MOST_FIRST_MESHES = 5, MOST_STRAYS = 10, MOST_WINDING = 20 };
/* The eigenvalues' error in space is warned of at this, or at ten times their tolerance if that is more. */
static const double NOTABLE_ERROR = 0.02;

static Evolution *evolution_at(HsRun *run, const HsState *keeper, GError **error) {
  g_autoptr(Evolution) evolution = evolution_new(run->state, keeper, run->ledger, &run->interrupted);
  return symmetry_find(evolution, error) ? g_steal_pointer(&evolution) : NULL;
}

/* Makes a point's state the run's. */
static gboolean go_to(HsRun *run, Evolution *evolution, const Point *point, GError **error) {
  HsState *state = evolution_state(evolution, point->z, error);
  if (!state)
    return FALSE;
  state_measure(state);
  state->study = run->study;
  state_free(run->state);
  run->state = state;
  run->ledger->branch.value = evolution_value(evolution, point->z);
  return TRUE;
}

/* The run's own warnings, with the point in place of the time. */
static void watch_point(HsRun *run, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  g_autoptr(HsLog) in_time = log_new();
  health_watch_resolution(state, indicators, run->ledger, in_time);
  g_autofree char *time = g_strdup_printf("at t = %.6g", state->time);
  for (guint k = 0; k < in_time->messages->len; k++) {
    const char *message = in_time->messages->pdata[k];
    hs_warn(log, in_time->topics->pdata[k], "at point %d%s", (int)run->ledger->branch.n_points,
            message + (g_str_has_prefix(message, time) ? strlen(time) : 0));
  }
}

/* The indicators of the point at which the run is, with the physics of that point. */
static HsIndicators *survey_point(HsRun *run, Evolution *evolution, const Point *point, const GArray *modes, HsLog *log,
                                  GError **error) {
  g_autofree double *change = g_new(double, evolution->n);
  g_autoptr(HsState) state =
      evolution_step(evolution, point->z, (Stride){.dt = spectrum_step(evolution), .order = 1}, change, NULL, error)
          ? evolution_state(evolution, point->z, error)
          : NULL;
  if (!state)
    return NULL;
  HsIndicators *indicators =
      survey_state(state, NULL, stepper_forcing(evolution_variant(evolution, point->z, NULL)->stepper));
  watch_point(run, state, indicators, log);
  double eigenvalue_error = modes_raise_indicators(evolution->chart, state, modes, indicators);
  if (eigenvalue_error > fmax(NOTABLE_ERROR, 200 * run->study->settings.accuracy))
    hs_warn(log, "eigenfunctions",
            "at point %d the eigenfunctions are unresolved, and the eigenvalues may be off by %.1g of their size; %s",
            (int)run->ledger->branch.n_points, eigenvalue_error, health_advice(run->study));
  return indicators;
}

static gboolean record_point(HsRun *run, const Point *point, const GArray *modes, GError **error) {
  Branch *branch = &run->ledger->branch;
  const Spectrum *spectrum = point->spectrum;
  BranchPoint record = {.number = (int)branch->n_points,
                        .unstable = point->unstable,
                        .kind = point->kind,
                        .value = run->study->settings.analysis.continuation.key ? branch->value : NAN,
                        .frequency = point->kind == POINT_HOPF ? fabs(spectrum_at(spectrum, point->unstable).y) : NAN,
                        .n_eigenvalues = spectrum->n_listed,
                        .eigenvalues = (const HsVec2 *)spectrum->values->data,
                        .modes = (const Mode *)modes->data};
  if (!run_record_point(run, record, error))
    return FALSE;
  if (branch->n_points == 0)
    g_array_append_vals(branch->first_eigenvalues, record.eigenvalues, record.n_eigenvalues);
  if (point->kind != POINT_PLAIN)
    g_array_append_vals(
        branch->specials,
        &(SpecialPoint){
            .point = record.number, .kind = point->kind, .value = record.value, .frequency = record.frequency},
        1);
  branch->n_points++;
  branch->unstable = point->unstable;
  return TRUE;
}

/* The branch's direction goes along to the new mesh. Returns whether there is one. */
static gboolean remesh_point(HsRun *run, const HsIndicators *indicators) {
  HsState *state = remesh_if_due(run, indicators);
  if (!state)
    return FALSE;
  GArray *direction = run->ledger->branch.direction;
  if (direction->len > 0) {
    const double *peaks = (const double *)run->ledger->field_peaks->data;
    g_autoptr(Chart) from = chart_new(run->state, peaks), to = chart_new(state, peaks);
    g_autofree double *old = g_memdup2(direction->data, direction->len * sizeof(double));
    g_array_append_vals(g_array_set_size(direction, to->n), old + from->n, 2);
    chart_carry(from, old, to, (double *)direction->data);
  }
  run_adopt_state(run, state);
  run->ledger->remeshes++;
  return TRUE;
}

static gboolean check_state(const HsState *state, GError **error) {
  if (state->mesh->view.n_drops > 1)
    return hs_fail(error, HS_ERROR_FAILED, "an analysis follows one drop, and the run ends with %d",
                   state->mesh->view.n_drops);
  return rim_free_nodes(state_rim(state)) == state_rim(state)->n_nodes ||
         hs_fail(error, HS_ERROR_FAILED, "an analysis cannot follow a fluid that wets the walls of a chamber");
}

/* Returns the steady state that has the areas and masses of the run's last one, and its evolution. */
static Point *approach(HsRun *run, const HsState *last, Evolution **evolution, GError **error) {
  for (int strays = 0; strays < MOST_STRAYS; strays++) {
    g_clear_pointer(evolution, evolution_free);
    g_autoptr(Point) point =
        (*evolution = evolution_at(run, last, error)) ? continuation_first(*evolution, error) : NULL;
    if (!*evolution && strays > 0)
      g_prefix_error(error, NO_STEADY_STATE);
    if (!point || !go_to(run, *evolution, point, error))
      return NULL;
    if (point->spectrum)
      return g_steal_pointer(&point);
    g_autoptr(HsIndicators) indicators =
        survey_state(run->state, NULL, stepper_forcing(evolution_variant(*evolution, point->z, NULL)->stepper));
    remesh_point(run, indicators);
  }
  hs_fail(error, HS_ERROR_FAILED, NO_STEADY_STATE "Newton's method takes the rim ever further away");
  return NULL;
}

/* The state is found again on each new mesh, until the remesher is content. Only the last mesh's warnings stand. */
static gboolean settle(HsRun *run, const HsState *last, GError **error) {
  const char *key = run->study->settings.analysis.continuation.key;
  run->ledger->branch.value = key ? hs_study_number(run->study, key) : 0;
  for (int round = 1;; round++) {
    g_autoptr(Evolution) evolution = NULL;
    g_autoptr(Point) point = approach(run, last, &evolution, error);
    g_autoptr(GArray) modes = point ? modes_of(evolution, point, error) : NULL;
    g_autoptr(HsLog) log = log_new();
    g_autoptr(HsIndicators) indicators = modes ? survey_point(run, evolution, point, modes, log, error) : NULL;
    if (!indicators)
      return FALSE;
    if (round < (study_adapts_mesh(run->study) ? MOST_FIRST_MESHES : 2) && remesh_point(run, indicators))
      continue;
    log_add_all(run->log, log);
    run->ledger->branch.is_complete = !key;
    return record_point(run, point, modes, error) && (!key || continuation_begin(evolution, point, error));
  }
}

/* If none is found, the results end with the run's own last state, and not with a step of the search. */
static gboolean find_first_point(HsRun *run, GError **error) {
  g_autoptr(HsState) last = state_copy(run->state);
  if (check_state(last, error) && settle(run, last, error))
    return TRUE;
  if (run->ledger->branch.n_points == 0)
    run_adopt_state(run, g_steal_pointer(&last));
  return FALSE;
}

static gboolean find_next_points(HsRun *run, GError **error) {
  Branch *branch = &run->ledger->branch;
  int most = MOST_WINDING * run->study->settings.analysis.continuation.points;
  if (branch->n_points >= most)
    return hs_fail(error, HS_ERROR_STOPPED,
                   "the branch has reached its limit of %d points, and may never get to its end", most);
  g_autoptr(Evolution) evolution = evolution_at(run, NULL, error);
  g_autoptr(GPtrArray) points = evolution ? continuation_advance(evolution, error) : NULL;
  for (guint k = 0; points && k < points->len; k++) {
    const Point *point = points->pdata[k];
    g_autoptr(GArray) modes = go_to(run, evolution, point, error) ? modes_of(evolution, point, error) : NULL;
    g_autoptr(HsIndicators) indicators = modes ? survey_point(run, evolution, point, modes, run->log, error) : NULL;
    if (!indicators || !record_point(run, point, modes, error))
      return FALSE;
    if (k + 1 == points->len && !branch->is_complete)
      remesh_point(run, indicators);
  }
  return points != NULL;
}

gboolean analyse_step(HsRun *run, GError **error) {
  if (!(run->ledger->branch.n_points == 0 ? find_first_point : find_next_points)(run, error))
    return FALSE;
  double *peaks = (double *)run->ledger->field_peaks->data;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(run->state); f++)
    for (int i = 0; i < run->state->mesh->view.n_nodes; i++)
      peaks[f] = fmax(peaks[f], fabs(run->state->fields[f][i]));
  return run_record_restart(run, error);
}

char *analyse_conclusion(const HsRun *run) {
  const ContinuationSection *continuation = &run->study->settings.analysis.continuation;
  const Branch *branch = &run->ledger->branch;
  if (!continuation->key)
    return g_strdup("the analysis found a steady state");
  if (branch->value == continuation->to)
    return g_strdup(continuation->switches && !branch->has_switched
                        ? "the branch reached its end, and had no branch point to switch at"
                        : "the branch reached its end");
  gboolean meets =
      branch->specials->len > 0 &&
      g_array_index(branch->specials, SpecialPoint, branch->specials->len - 1).point + 1 == (double)branch->n_points;
  return g_strdup(meets ? "the branch ends on a more symmetric one"
                        : "the branch has turned back to analysis.continuation.back_to, or to where it started");
}
