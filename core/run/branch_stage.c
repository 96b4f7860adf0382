#include "run/branch_stage.h"

#include "adaptation/indicators.h"
#include "analysis/continuation.h"
#include "analysis/eigenfunctions.h"
#include "analysis/symmetry.h"
#include "base/log.h"
#include "rim/rim.h"
#include "state/state.h"
#include "study/study.h"

#include <string.h>

/* The most meshes on which the first point is found, if the remesher adapts. */
enum { MOST_FIRST_MESHES = 5 };
/* The most times that Newton's method starts from a new origin, on its way to the first point. */
enum { MOST_RESTARTS = 10 };
/* A branch has at most this many times continuation.points. */
enum { MOST_POINTS_FACTOR = 20 };
/* The eigenvalues' relative error in space is warned of only above this. */
static const double NOTABLE_ERROR = 0.02;

static StepMap *step_map_at(const BranchStage *stage, const HsState *amounts_source, GError **error) {
  g_autoptr(StepMap) map = step_map_new(stage->simulation->state, amounts_source, stage->context);
  return symmetry_find(map, error) ? g_steal_pointer(&map) : NULL;
}

/* Makes the state at a point the simulation's present state. */
static gboolean adopt_point(const BranchStage *stage, StepMap *map, const Point *point, GError **error) {
  HsState *state = step_map_state(map, point->z, error);
  if (!state)
    return FALSE;
  state_measure(state);
  state->model = stage->simulation->state->model;
  state_free(stage->simulation->state);
  stage->simulation->state = state;
  stage->context.branch->value = step_map_value(map, point->z);
  return TRUE;
}

/* Gives the usual warnings about resolution, with the point's number in place of the time. */
static void warn_at_point(const BranchStage *stage, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  g_autoptr(HsLog) timed_log = log_new();
  Simulation *simulation = stage->simulation;
  resolution_check(&simulation->resolution, state, indicators, simulation->costs.substeps,
                   simulation->controller.scales.mesh_errors, timed_log);
  g_autofree char *time = g_strdup_printf("at t = %.6g", state->time);
  for (guint k = 0; k < timed_log->messages->len; k++) {
    const char *message = timed_log->messages->pdata[k];
    hs_warn(log, timed_log->topics->pdata[k], "at point %d%s", (int)stage->context.branch->n_points,
            message + (g_str_has_prefix(message, time) ? strlen(time) : 0));
  }
}

/* The mesh's usual accuracy allows for eigenvalues with this condition number. It is tightened for worse ones, by at
 * most the second factor. */
static const double USUAL_CONDITION = 2, MOST_SENSITIVITY = 20;
/* What the mesh does not make up for is warned of, if it is more than this factor. */
static const double NOTABLE_SENSITIVITY = 5;

static double sensitivity_of(const Point *point) {
  return point->spectrum ? point->spectrum->condition / USUAL_CONDITION : 1;
}

static void warn_of_eigenvalues(const BranchStage *stage, const Point *point, HsLog *log) {
  const Spectrum *spectrum = point->spectrum;
  int number = (int)stage->context.branch->n_points;
  double excess = sensitivity_of(point) / (stage->simulation->remeshing.policy->adapts ? MOST_SENSITIVITY : 1);
  if (excess > NOTABLE_SENSITIVITY)
    hs_warn(log, "sensitive eigenvalues",
            "at point %d some eigenfunctions are nearly alike, so the error of their eigenvalues may be %.0f times the "
            "usual; run with --verify to measure it",
            number, excess);
  if (spectrum->n_own < spectrum->n_listed)
    hs_warn(log, "side waves",
            "at point %d only the first %d of the eigenvalues are the finger's own; the next is that of a wave on its "
            "sides, whose rate of decay is rough, and depends on the length of the chamber; analysis.eigenvalues: %d "
            "leaves those out",
            number, spectrum->n_own, MAX(spectrum->n_own, 1));
}

/* The warning also needs an error above this many times the accuracy, which is ten times the eigenvalues' tolerance. */
static const double NOTABLE_ERROR_OVER_ACCURACY = 200;

/* Returns the indicators of a point and its eigenfunctions, with the key at that point's value, and warns of what they
 * show to be unresolved. */
static HsIndicators *check_point_resolution(const BranchStage *stage, StepMap *map, const Point *point,
                                            const GArray *modes, HsLog *log, GError **error) {
  g_autofree double *change = g_new(double, map->n);
  g_autoptr(HsState) state =
      step_map_apply(map, point->z, (TimeStep){.dt = spectrum_step(map), .order = 1}, change, NULL, error)
          ? step_map_state(map, point->z, error)
          : NULL;
  if (!state)
    return NULL;
  HsIndicators *indicators = indicators_new(state, NULL, stepper_forcing(step_map_study(map, point->z, NULL)->stepper));
  warn_at_point(stage, state, indicators, log);
  warn_of_eigenvalues(stage, point, log);
  const MeshPolicy *policy = stage->simulation->remeshing.policy;
  double eigenvalue_error = eigenfunctions_raise_indicators(map->coordinates, state, &policy->goal, modes, indicators);
  if (eigenvalue_error > fmax(NOTABLE_ERROR, NOTABLE_ERROR_OVER_ACCURACY * stage->context.accuracy))
    hs_warn(log, "eigenfunctions",
            "at point %d the eigenfunctions are unresolved, and the eigenvalues may be off by %.1g of their size; %s",
            (int)stage->context.branch->n_points, eigenvalue_error, policy_advice(policy));
  return indicators;
}

/* The simulation's state keeps the model of the run's study, which outlives those along the branch. But the gap may
 * depend on the key, so a point is measured and remeshed with its own model. Returns the model that the state had. */
static const Model *swap_model(HsState *state, const Model *model) {
  const Model *before = state->model;
  state->model = model;
  return before;
}

static const Model *model_at(StepMap *map, const Point *point) {
  return &step_map_study(map, point->z, NULL)->study->model;
}

static gboolean record_point(const BranchStage *stage, StepMap *map, const Point *point, const GArray *modes,
                             GError **error) {
  Branch *branch = stage->context.branch;
  const Spectrum *spectrum = point->spectrum;
  BranchPoint record = {.number = (int)branch->n_points,
                        .unstable = point->unstable,
                        .kind = point->kind,
                        .value = stage->context.settings->continuation.key ? branch->value : NAN,
                        .frequency = point->kind == POINT_HOPF ? fabs(spectrum_at(spectrum, point->unstable).y) : NAN,
                        .n_eigenvalues = spectrum->n_listed,
                        .eigenvalues = (const HsVec2 *)spectrum->values->data,
                        .modes = (const Eigenfunction *)modes->data};
  if (branch->n_points == 0 && stage->output->recorder)
    branch->first_frame = recorder_n_frames(stage->output->recorder);
  const Model *of_run = swap_model(stage->simulation->state, model_at(map, point));
  gboolean is_written = output_point(stage->output, stage->simulation, record, error);
  swap_model(stage->simulation->state, of_run);
  if (!is_written)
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

/* Remeshes if the remesher asks for that, and transfers the branch's direction to the new mesh. Returns whether the
 * mesh has changed. */
static gboolean remesh_point(const BranchStage *stage, StepMap *map, const Point *point,
                             const HsIndicators *indicators) {
  const Model *of_run = swap_model(stage->simulation->state, model_at(map, point));
  HsState *state = simulation_remesh(stage->simulation, indicators, fmin(sensitivity_of(point), MOST_SENSITIVITY));
  swap_model(stage->simulation->state, of_run);
  if (!state)
    return FALSE;
  swap_model(state, of_run);
  GArray *direction = stage->context.branch->direction;
  if (direction->len > 0) {
    const double *peaks = stage->context.field_peaks;
    g_autoptr(Coordinates) from = coordinates_new(stage->simulation->state, peaks, stage->context.duration),
                           to = coordinates_new(state, peaks, stage->context.duration);
    g_autofree double *old = g_memdup2(direction->data, direction->len * sizeof(double));
    g_array_append_vals(g_array_set_size(direction, to->n), old + from->n, 2);
    coordinates_transfer(from, old, to, (double *)direction->data);
  }
  simulation_adopt(stage->simulation, state);
  stage->simulation->remeshing.count++;
  return TRUE;
}

static gboolean check_state(const HsState *state, GError **error) {
  if (state->mesh->view.n_drops > 1)
    return hs_fail(error, HS_ERROR_FAILED, "an analysis follows one drop, and the run ends with %d",
                   state->mesh->view.n_drops);
  return rim_count_free_nodes(state_rim(state)) > 0 ||
         hs_fail(error, HS_ERROR_FAILED, "an analysis needs a free rim, and the fluid fills its chamber");
}

/* Returns the steady state that has the volumes and masses of the run's last one, and sets `map` to the step map in
 * whose coordinates it is given. */
static Point *find_steady_state(const BranchStage *stage, const HsState *last, StepMap **map, GError **error) {
  for (int restarts = 0; restarts < MOST_RESTARTS; restarts++) {
    g_clear_pointer(map, step_map_free);
    g_autoptr(Point) point = (*map = step_map_at(stage, last, error)) ? continuation_first(*map, error) : NULL;
    if (!*map && restarts > 0)
      g_prefix_error(error, NO_STEADY_STATE);
    if (!point || !adopt_point(stage, *map, point, error))
      return NULL;
    if (point->spectrum)
      return g_steal_pointer(&point);
    g_autoptr(HsIndicators) indicators =
        indicators_new(stage->simulation->state, NULL, stepper_forcing(step_map_study(*map, point->z, NULL)->stepper));
    remesh_point(stage, *map, point, indicators);
  }
  hs_fail(error, HS_ERROR_FAILED, NO_STEADY_STATE "Newton's method takes the rim ever further away");
  return NULL;
}

/* The most meshes on which the first point is found, if the remesher does not adapt. */
enum { MOST_FIRST_MESHES_UNADAPTED = 2 };

/* The state is found again on each new mesh, until the remesher asks for no other. Only the last mesh's warnings are
 * kept. */
static gboolean find_and_adapt_first_point(const BranchStage *stage, const HsState *last, GError **error) {
  const char *key = stage->context.settings->continuation.key;
  stage->context.branch->value = key ? hs_study_number(stage->context.study, key) : 0;
  for (int round = 1;; round++) {
    g_autoptr(StepMap) map = NULL;
    g_autoptr(Point) point = find_steady_state(stage, last, &map, error);
    g_autoptr(GArray) modes = point ? eigenfunctions_of(map, point, error) : NULL;
    g_autoptr(HsLog) log = log_new();
    g_autoptr(HsIndicators) indicators = modes ? check_point_resolution(stage, map, point, modes, log, error) : NULL;
    if (!indicators)
      return FALSE;
    if (round < (stage->simulation->remeshing.policy->adapts ? MOST_FIRST_MESHES : MOST_FIRST_MESHES_UNADAPTED) &&
        remesh_point(stage, map, point, indicators))
      continue;
    log_add_all(stage->simulation->log, log);
    stage->context.branch->is_complete = !key;
    return record_point(stage, map, point, modes, error) && (!key || continuation_begin(map, point, error));
  }
}

static void add_advice(const HsState *last, GError *error) {
  if (!g_str_has_prefix(error->message, NO_STEADY_STATE) || last->model->ports->len == 0 ||
      chamber_follows(rim_chamber(state_rim(last))))
    return;
  g_autofree char *cause = error->message;
  error->message = g_strconcat(cause, "; for a state that travels along a channel, set chamber.follow: true", NULL);
}

/* If no steady state is found, the results end with the last state of the time loop, and not with an iterate of the
 * search. */
static gboolean find_first_point(const BranchStage *stage, GError **error) {
  g_autoptr(HsState) last = state_copy(stage->simulation->state);
  HsState *adjusted = simulation_adjust_tail(stage->simulation, TRUE);
  if (adjusted)
    simulation_adopt(stage->simulation, adjusted);
  g_autoptr(HsState) guess = state_copy(stage->simulation->state);
  if (check_state(guess, error) && find_and_adapt_first_point(stage, guess, error))
    return TRUE;
  if (stage->context.branch->n_points == 0) {
    add_advice(last, *error);
    simulation_adopt(stage->simulation, g_steal_pointer(&last));
  }
  return FALSE;
}

static gboolean find_next_points(const BranchStage *stage, GError **error) {
  Branch *branch = stage->context.branch;
  int most = MOST_POINTS_FACTOR * stage->context.settings->continuation.points;
  if (branch->n_points >= most)
    return hs_fail(error, HS_ERROR_STOPPED,
                   "the branch has reached its limit of %d points, and may never get to its end", most);
  g_autoptr(StepMap) map = step_map_at(stage, NULL, error);
  g_autoptr(GPtrArray) points = map ? continuation_advance(map, error) : NULL;
  for (guint k = 0; points && k < points->len; k++) {
    const Point *point = points->pdata[k];
    g_autoptr(GArray) modes = adopt_point(stage, map, point, error) ? eigenfunctions_of(map, point, error) : NULL;
    g_autoptr(HsIndicators) indicators =
        modes ? check_point_resolution(stage, map, point, modes, stage->simulation->log, error) : NULL;
    if (!indicators || !record_point(stage, map, point, modes, error))
      return FALSE;
    if (k + 1 == points->len && !branch->is_complete)
      remesh_point(stage, map, point, indicators);
  }
  return points != NULL;
}

gboolean branch_stage_step(const BranchStage *stage, GError **error) {
  return (stage->context.branch->n_points == 0 ? find_first_point : find_next_points)(stage, error);
}

const char *branch_stage_conclusion(const AnalysisContext *context) {
  const ContinuationSection *continuation = &context->settings->continuation;
  const Branch *branch = context->branch;
  if (!continuation->key)
    return "the analysis found a steady state";
  if (branch->value == continuation->to)
    return continuation->switches && !branch->has_switched
               ? "the branch reached its end, and had no branch point to switch at"
               : "the branch reached its end";
  gboolean meets =
      branch->specials->len > 0 &&
      g_array_index(branch->specials, SpecialPoint, branch->specials->len - 1).point + 1 == (double)branch->n_points;
  return meets ? "the branch ends on a more symmetric one"
               : "the branch has turned back to analysis.continuation.back_to, or to where it started";
}
