/* The time loop. */
#include "run/run.h"

#include "base/log.h"
#include "config.h"
#include "run/remesh.h"
#include "state/diagnostics.h"
#include "stepping/control.h"

#include <heleshaw/heleshaw.h>

const char *hs_version(void) { return VERSION; }

static void end_run(HsRun *run, HsStatus status, const char *why) {
  g_free(run->outcome.reason);
  run->outcome.status = status;
  run->outcome.resumable = status == HS_INTERRUPTED;
  run->outcome.reason = g_strdup_printf("at t = %.6g, %s", run->state->time, why);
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

static gboolean start_afresh(HsRun *run, GError **error) {
  double since = seconds_now();
  if (!(run->state = state_initial(run->study, error)))
    return FALSE;
  Ledger *ledger = run->ledger;
  ledger_book(ledger, PHASE_MESHING, &since);
  adopt_mesh(run, mesh_copy(run->state->mesh));
  const HsRim *rim = state_rim(run->state);
  g_autofree double *areas = rim_loop_areas(rim);
  g_array_append_vals(ledger->initial_loop_areas, areas, rim->n_loops);
  g_array_set_size(ledger->field_peaks, run->study->fields->len);
  ledger->initial_area = hs_rim_area(rim);
  ledger->initial_spacing = hs_rim_length(rim) / rim->n_nodes;
  ledger->least_sharpest_turn = G_PI;
  ledger->controller.next_step = control_first_step(run->state);

  g_autoptr(GError) cause = NULL;
  double instant = fmin(control_grid_time(run->state) / 100,
                        fmin(ledger->controller.next_step, run->study->settings.time.end) / 100);
  run->has_flow = stepper_probe(run->stepper, run->state, instant, &cause);
  if (!run->has_flow) {
    run->state->drop_velocity[run->state->mesh->view.n_drops] = hs_vec2(NAN, NAN);
    end_with_error(run, cause);
  }
  return TRUE;
}

static void note_completion(HsRun *run) {
  if (run->outcome.status == HS_RUNNING && run->state->time >= run->study->settings.time.end)
    end_run(run, HS_COMPLETED, "the run reached time.end");
}

/* The run has a state afterwards only if the folder had a checkpoint. */
static gboolean resume(HsRun *run, GError **error) {
  Snapshot snapshot = {.ledger = run->ledger, .log = run->log};
  gboolean done = recorder_resume(run->recorder, &run->study, &snapshot, error);
  run->state = snapshot.state;
  if (snapshot.fresh)
    adopt_mesh(run, snapshot.fresh);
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
  const HsLog *early = run->study->log;
  for (guint i = 0; i < early->topics->len; i++)
    hs_warn(run->log, early->topics->pdata[i], "%s", (const char *)early->messages->pdata[i]);
  if (run->recorder && !recorder_open(run->recorder, run->study, run->columns, error))
    return FALSE;
  if (resumed)
    series_row(run->state, run->ledger, run->row);
  else
    record(run, FALSE);
  return TRUE;
}

HsRun *hs_run_new(HsStudy *study, const char *directory, HsStart how, GError **error) {
  g_autoptr(HsRun) run = g_new(HsRun, 1);
  *run = (HsRun){.study = study,
                 .ledger = ledger_new(),
                 .log = log_new(),
                 .outcome = {.started_at = g_get_real_time()},
                 .clock_origin = seconds_now()};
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
  g_free(run->row);
  g_free(run->monitors);
  g_free(run->outcome.reason);
  g_free(run);
}

static gboolean remesh(HsRun *run) {
  double since = seconds_now();
  HsState *remeshed = remesh_if_due(run->state, run->fresh, run->fresh_quality, run->ledger, run->log);
  if (remeshed) {
    state_free(run->state);
    run->state = remeshed;
    run->ledger->remeshes++;
    adopt_mesh(run, mesh_copy(remeshed->mesh));
  }
  ledger_book(run->ledger, PHASE_MESHING, &since);
  return remeshed != NULL;
}

static void note_interruption(HsRun *run) {
  if (run->outcome.status == HS_RUNNING)
    end_run(run, HS_INTERRUPTED, "the run was interrupted; --resume continues it");
}

HsStatus hs_run_step(HsRun *run) {
  if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  if (run->outcome.status != HS_RUNNING)
    return run->outcome.status;
  g_autoptr(GError) error = NULL;
  Clearance clearance;
  HsState *next = control_step(run->stepper, run->state, run->ledger, run->log, &clearance, &error);
  if (!next) {
    end_with_error(run, error);
    return run->outcome.status;
  }
  state_free(run->state);
  run->state = next;
  gboolean remeshed = FALSE;
  if (events_check(next, run->ledger, &clearance, &run->outcome.event, &error)) {
    remeshed = next->time < run->study->settings.time.end && remesh(run);
    events_check_health(run->state, run->ledger, run->log, &error);
  }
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
const char *hs_run_reason(const HsRun *run) { return run->outcome.reason; }

const char *hs_run_take_warning(HsRun *run) {
  HsLog *log = run->log;
  return log->n_taken < log->messages->len ? log->messages->pdata[log->n_taken++] : NULL;
}
