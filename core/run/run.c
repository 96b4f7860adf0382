/* The time loop. */
#include "run/run.h"

#include "base/log.h"
#include "config.h"
#include "run/analyse.h"
#include "run/health.h"
#include "run/remesh.h"
#include "run/topology.h"
#include "state/diagnostics.h"
#include "stepping/control.h"

#include <heleshaw/heleshaw.h>

/* The indicators cost about one solve. They are computed after this many, by whether the mesh adapts. */
enum { SOLVES_BETWEEN_SURVEYS = 20, SOLVES_BETWEEN_ADAPTIVE_SURVEYS = 3 };
/* The most meshes that are tried at time zero. */
enum { MOST_FIRST_MESHES = 12 };

const char *hs_version(void) { return VERSION; }

static void end_run(HsRun *run, HsStatus status, const char *why) {
  g_free(run->outcome.reason);
  run->outcome.status = status;
  run->outcome.resumable = status == HS_INTERRUPTED;
  const char *key = run->study->settings.analysis.continuation.key;
  gboolean on_branch = key && run->ledger->branch.n_points > 0;
  run->outcome.reason = g_strdup_printf("at %s = %.6g, %s", on_branch ? key : "t",
                                        on_branch ? run->ledger->branch.value : run->state->time, why);
}

static void end_with_error(HsRun *run, const GError *error) {
  end_run(run, g_error_matches(error, HS_ERROR, HS_ERROR_STOPPED) ? HS_STOPPED : HS_FAILED, error->message);
  run->outcome.resumable = g_error_matches(error, HS_ERROR, HS_ERROR_OUTPUT);
}

/* Takes ownership of `fresh`, the state's mesh as it was made. */
static void adopt_mesh(HsRun *run, Mesh *fresh) {
  g_clear_pointer(&run->stepper, stepper_free);
  g_clear_pointer(&run->fresh, mesh_free);
  run->fresh = fresh;
  run->fresh_quality = hs_mesh_quality(&fresh->view, NULL);
  run->stepper = stepper_new(run->study, fresh, run->ledger, run->log);
}

static void record(HsRun *run, gboolean remeshed) {
  g_autoptr(GError) error = NULL;
  if (!run_record(run, remeshed, &error))
    end_with_error(run, error);
}

void run_adopt_state(HsRun *run, HsState *state) {
  g_clear_pointer(&run->state, state_free);
  run->state = state;
  adopt_mesh(run, mesh_copy(state->mesh));
}

/* Gives the first state the pressure and velocity of a very short step. */
static gboolean find_first_flow(HsRun *run, GError **error) {
  return stepper_probe(run->stepper, run->state, control_instant(run->state), error);
}

/* Remeshes at time zero until the remesher is content. Only the last mesh's warnings stand, so those that couplings
 * gave since the study had `n_warnings` are dropped before each new start. */
static gboolean adapt_first_mesh(HsRun *run, guint n_warnings, GError **error) {
  for (int round = 1; round < MOST_FIRST_MESHES; round++) {
    double since = seconds_now();
    g_autoptr(HsIndicators) indicators = survey_state(run->state, NULL, stepper_forcing(run->stepper));
    g_autoptr(HsLog) of_this_mesh = log_new();
    log_add_all(of_this_mesh, run->study->log);
    log_truncate(run->study->log, n_warnings);
    HsState *adapted = remesh_first(run, indicators, of_this_mesh);
    ledger_book(run->ledger, PHASE_MESHING, &since);
    if (!adapted) {
      log_add_all(run->study->log, of_this_mesh);
      break;
    }
    run_adopt_state(run, adapted);
    if (!find_first_flow(run, error))
      return FALSE;
  }
  return TRUE;
}

static void open_ledger(Ledger *ledger, const HsState *state) {
  const HsRim *rim = state_rim(state);
  g_autofree double *areas = rim_loop_areas(rim);
  g_array_append_vals(ledger->initial_loop_areas, areas, rim->n_loops);
  g_array_set_size(ledger->field_peaks, hs_state_n_fields(state));
  g_array_set_size(ledger->controller.rates, hs_state_n_fields(state));
  g_array_set_size(ledger->field_errors, hs_state_n_fields(state));
  g_array_set_size(ledger->changes.vanished, hs_state_n_fields(state));
  ledger->changes.drops_born = state->mesh->view.n_drops;
  ledger->initial_area = hs_rim_area(rim);
  ledger->initial_spacing = rim_mean_spacing(rim);
  ledger->least_sharpest_turn = fabs(hs_rim_turn(rim, rim_sharpest_node(rim)));
  ledger->controller.next_step = control_first_step(state);
}

static gboolean start_afresh(HsRun *run, GError **error) {
  double since = seconds_now();
  guint n_warnings = run->study->log->topics->len;
  HsState *state = state_initial(run->study, error);
  if (!state)
    return FALSE;
  ledger_book(run->ledger, PHASE_MESHING, &since);
  run_adopt_state(run, state);
  g_autoptr(GError) cause = NULL;
  run->has_flow = find_first_flow(run, &cause) &&
                  (run->study->settings.mesh.first == FIRST_EVEN || adapt_first_mesh(run, n_warnings, &cause));
  if (g_error_matches(cause, HS_ERROR, HS_ERROR_INPUT)) {
    g_propagate_error(error, g_steal_pointer(&cause));
    return node_blame(node_nearest(run->study->root, "chamber"), error);
  }
  if (study_has_analysis(run->study) && stepper_stable_step(run->stepper) > 0)
    return node_fail(node_nearest(run->study->root, "analysis"), error,
                     "an analysis needs long steps, which the scheme '%s' cannot take",
                     run->study->settings.scheme->plugin->name);
  open_ledger(run->ledger, run->state);
  if (!run->has_flow) {
    run->state->drop_velocity[run->state->mesh->view.n_drops] = hs_vec2(NAN, NAN);
    end_with_error(run, cause);
  }
  return TRUE;
}

static void note_completion(HsRun *run) {
  if (run->outcome.status != HS_RUNNING || run->state->time < run->study->settings.time.end)
    return;
  g_autofree char *conclusion = run->ledger->branch.is_complete ? analyse_conclusion(run) : NULL;
  if (conclusion || !study_has_analysis(run->study))
    end_run(run, HS_COMPLETED, conclusion ? conclusion : "the run reached time.end");
}

/* The run has a state afterwards only if the folder had a checkpoint. */
static gboolean resume(HsRun *run, GError **error) {
  Snapshot snapshot = {.ledger = run->ledger, .log = run->log};
  gboolean done = recorder_resume(run->recorder, &run->study, &snapshot, error);
  run->state = snapshot.state;
  if (snapshot.fresh)
    adopt_mesh(run, snapshot.fresh);
  if (done && run->ledger->branch.n_points > 0 && !run_is_analysing(run))
    return hs_fail(error, HS_ERROR_INPUT, "cannot resume: time.end cannot change once the analysis has begun");
  if (done && run->state) {
    run->has_flow = TRUE;
    run->clock_origin -= run->ledger->wall_seconds;
    note_completion(run);
  }
  return done;
}

static gboolean start(HsRun *run, const char *directory, HsStart how, GError **error) {
  if (directory) {
    if (!(run->recorder = recorder_new(run->study, directory, how, error)) ||
        (how == HS_START_RESUME && !resume(run, error)))
      return FALSE;
    /* The stored study names the folder that it is in, so that running it again can replace no other. */
    study_set_directory(run->study, directory);
  }
  gboolean resumed = run->state != NULL;
  if (!resumed && !start_afresh(run, error))
    return FALSE;
  run->columns = series_columns(run->study);
  run->row = g_new0(double, g_strv_length(run->columns));
  run->monitors = g_new0(MonitorStage, run->study->settings.monitors.length);
  log_add_all(run->log, run->study->log);
  if (run->recorder && !recorder_open(run->recorder, run->study, run->columns, error))
    return FALSE;
  if (resumed)
    series_row(run->state, run->ledger, run->row);
  else
    record(run, FALSE);
  return TRUE;
}

static void change_clear(gpointer data) {
  Change *change = data;
  g_free(change->before);
  g_free(change->after);
}

HsRun *hs_run_new(HsStudy *study, const char *directory, HsStart how, GError **error) {
  g_autoptr(HsRun) run = g_new(HsRun, 1);
  *run = (HsRun){.study = study,
                 .ledger = ledger_new(),
                 .log = log_new(),
                 .changes = g_array_new(FALSE, FALSE, sizeof(Change)),
                 .outcome = {.started_at = g_get_real_time()},
                 .clock_origin = seconds_now()};
  g_array_set_clear_func(run->changes, change_clear);
  return start(run, directory, how, error) ? g_steal_pointer(&run) : NULL;
}

void hs_run_free(HsRun *run) {
  g_clear_pointer(&run->recorder, recorder_free);
  g_clear_pointer(&run->stepper, stepper_free);
  g_clear_pointer(&run->state, state_free);
  g_clear_pointer(&run->fresh, mesh_free);
  ledger_free(run->ledger);
  hs_study_free(run->study);
  log_free(run->log);
  g_strfreev(run->columns);
  g_array_unref(run->changes);
  g_free(run->row);
  g_free(run->monitors);
  g_free(run->outcome.reason);
  g_free(run);
}

/* Computes the indicators and warns of what they show, or returns NULL if that is not yet due. */
static HsIndicators *survey(HsRun *run, const HsState *before, gboolean last) {
  int interval = study_adapts_mesh(run->study) ? SOLVES_BETWEEN_ADAPTIVE_SURVEYS : SOLVES_BETWEEN_SURVEYS;
  if (!last && run->ledger->substeps - run->ledger->surveyed_substeps < interval)
    return NULL;
  HsIndicators *indicators = survey_state(run->state, before, stepper_forcing(run->stepper));
  if (run->ledger->changes.time > 0)
    survey_note_change(indicators, run->state, run->ledger->changes.time);
  health_watch_resolution(run->state, indicators, run->ledger, run->log);
  return indicators;
}

/* The state on a new mesh, or NULL if the old one stays. */
static HsState *review_mesh(HsRun *run, const HsState *before, const Clearance *clearance, GError **error) {
  gboolean goes_on = events_check(run->state, before, run->ledger, clearance, &run->outcome.event, error);
  gboolean last = !goes_on || run->state->time >= run->study->settings.time.end;
  g_autoptr(HsIndicators) indicators = survey(run, before, last);
  goes_on = goes_on &&
            (!indicators || events_follow_neck(run->state, indicators, &run->ledger->neck, &run->outcome.event, error));
  return last || !goes_on ? NULL : remesh_if_due(run, indicators);
}

/* Looks at the state after a step, and returns whether it has been given a new mesh. */
static gboolean review_step(HsRun *run, const HsState *before, const Clearance *clearance, GError **error) {
  double since = seconds_now();
  HsState *renewed = topology_change(run, before, clearance, error);
  if (!renewed && !*error)
    renewed = review_mesh(run, before, clearance, error);
  if (renewed) {
    run_adopt_state(run, renewed);
    run->ledger->remeshes++;
  }
  if (!*error)
    health_check(run->state, run->log, error);
  ledger_book(run->ledger, PHASE_MESHING, &since);
  return renewed != NULL;
}

static void note_interruption(HsRun *run) {
  if (run->outcome.status == HS_RUNNING)
    end_run(run, HS_INTERRUPTED, "the run was interrupted; --resume continues it");
}

static HsStatus analyse(HsRun *run) {
  g_autoptr(GError) error = NULL;
  if (analyse_step(run, &error))
    note_completion(run);
  else if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  else
    end_with_error(run, error);
  return run->outcome.status;
}

HsStatus hs_run_step(HsRun *run) {
  if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  if (run->outcome.status != HS_RUNNING)
    return run->outcome.status;
  if (run_is_analysing(run))
    return analyse(run);
  g_autoptr(GError) error = NULL;
  Clearance clearance;
  HsState *next = control_step(run->stepper, run->state, run->ledger, run->log, &clearance, &error);
  if (!next) {
    end_with_error(run, error);
    return run->outcome.status;
  }
  g_autoptr(HsState) before = run->state;
  run->state = next;
  gboolean remeshed = review_step(run, before, &clearance, &error);
  if (error)
    end_with_error(run, error);
  note_completion(run);
  record(run, remeshed);
  return run->outcome.status;
}

void hs_run_interrupt(HsRun *run) { g_atomic_int_set(&run->interrupted, 1); }

HsStatus hs_run_finish(HsRun *run) {
  if (run->finished)
    return run->outcome.status;
  run->finished = TRUE;
  note_interruption(run);
  g_autoptr(GError) error = NULL;
  if (run->recorder && !run_record_end(run, &error) && run->outcome.status != HS_FAILED)
    end_with_error(run, error);
  run->ledger->wall_seconds = seconds_now() - run->clock_origin;
  g_clear_error(&error);
  g_autofree char *summary = hs_run_summary(run);
  if (run->recorder && !recorder_write_summary(run->recorder, summary, &error) && run->outcome.status != HS_FAILED)
    end_with_error(run, error);
  return run->outcome.status;
}

char *hs_run_summary(const HsRun *run) { return summary_text(&run->outcome, run->state, run->ledger, run->log); }
const HsState *hs_run_state(const HsRun *run) { return run->state; }
gint64 hs_run_steps(const HsRun *run) { return run->ledger->steps; }
gboolean hs_run_branch(const HsRun *run, int *n_points, double *value, double *fraction) {
  *n_points = (int)run->ledger->branch.n_points;
  *value = run->ledger->branch.value;
  const ContinuationSection *continuation = &run->study->settings.analysis.continuation;
  double start = *n_points && continuation->key ? hs_study_number(run->study, continuation->key) : NAN;
  *fraction = fmin(fmax((*value - start) / (continuation->to - start), 0), 1);
  return run_is_analysing(run);
}
gboolean hs_run_is_resumable(const HsRun *run) { return run->outcome.resumable; }
const char *hs_run_reason(const HsRun *run) { return run->outcome.reason; }

const char *hs_run_take_warning(HsRun *run) {
  HsLog *log = run->log;
  return log->n_taken < log->messages->len ? log->messages->pdata[log->n_taken++] : NULL;
}
