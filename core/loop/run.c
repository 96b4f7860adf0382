/* The time loop. */
#include "loop/run.h"

#include "base/log.h"
#include "config.h"
#include "io/recorder.h"
#include "loop/control.h"
#include "loop/diagnostics.h"
#include "loop/remesh.h"

#include <heleshaw/coupling.h>
#include <heleshaw/heleshaw.h>

const char *hs_version(void) { return VERSION; }

const char *hs_status_name(HsStatus status) {
  static const char *const names[] = {"running", "completed", "stopped", "interrupted", "failed"};
  return names[status];
}

static void end_run(HsRun *run, HsStatus status, const char *why) {
  g_free(run->reason);
  run->status = status;
  run->resumable = status == HS_INTERRUPTED;
  run->reason = g_strdup_printf("at t = %.6g, %s", run->state->time, why);
}

static void end_with_error(HsRun *run, const GError *error) {
  end_run(run, g_error_matches(error, HS_ERROR, HS_ERROR_STOPPED) ? HS_STOPPED : HS_FAILED, error->message);
  run->resumable = g_error_matches(error, HS_ERROR, HS_ERROR_OUTPUT);
}

static void adopt_mesh(HsRun *run, Mesh *fresh) {
  g_clear_pointer(&run->stepper, stepper_free);
  run->stepper = stepper_new(run->study, fresh, &run->ledger, run->log);
  run->fresh_quality = hs_mesh_quality(&fresh->view, NULL);
}

static void measure(HsRun *run) {
  HsState *state = run->state;
  for (int c = 0; c < run->study->settings.couplings.length; c++) {
    const Instance *coupling = instance_at(run->study->settings.couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    if (operations->measure)
      operations->measure(coupling->self, state);
  }
  double *peaks = (double *)run->ledger.field_peaks->data;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    for (int i = 0; i < state->mesh->view.n_nodes; i++)
      peaks[f] = fmax(peaks[f], fabs(state->fields[f][i]));
  series_row(state, &run->ledger, run->row);
  fits_update(&run->ledger, state, run->row);
}

/* With fixed steps, a frame falls on the first step that reaches its time. */
static gboolean take_frame_if_due(HsRun *run) {
  const Settings *settings = &run->study->settings;
  double slack = study_is_adaptive(run->study) ? 1e-9 * settings->output.every : 1e-3 * run->ledger.last_step;
  double passed = floor((run->state->time + slack) / settings->output.every);
  gboolean due = passed >= (double)run->ledger.next_frame;
  run->ledger.next_frame = (gint64)fmin(passed + 1, 1e18);
  return run->has_flow && (due || run->status != HS_RUNNING);
}

/* At a restart point the solvers forget their past, so that a run resumed there computes the same bits.
 * A remesh is one for free; others come by count, more often where steps are slow. */
static gboolean is_restart_point(const HsRun *run, gboolean remeshed) {
  int interval = CLAMP(2000000 / run->state->mesh->view.n_nodes, 25, 500);
  return run->status == HS_COMPLETED || (run->status == HS_RUNNING && (remeshed || run->ledger.steps % interval == 0));
}

static void record(HsRun *run, gboolean remeshed) {
  double since = seconds_now();
  measure(run);
  ledger_book(&run->ledger, PHASE_OUTPUT, &since);
  gboolean frame = take_frame_if_due(run), restart = is_restart_point(run, remeshed);
  if (restart)
    stepper_forget(run->stepper);
  run->ledger.wall_seconds = seconds_now() - run->clock_origin;
  g_autoptr(GError) error = NULL;
  if (run->recorder && !recorder_record(run->recorder, frame, restart, &error))
    end_with_error(run, error);
}

static gboolean start_afresh(HsRun *run, GError **error) {
  double since = seconds_now();
  if (!(run->state = state_initial(run->study, error)))
    return FALSE;
  Ledger *ledger = &run->ledger;
  ledger_book(ledger, PHASE_MESHING, &since);
  adopt_mesh(run, mesh_copy(run->state->mesh));
  const HsRim *rim = state_rim(run->state);
  g_autofree double *areas = rim_loop_areas(rim);
  g_array_append_vals(ledger->initial_loop_areas, areas, rim->n_loops);
  g_array_set_size(ledger->field_peaks, run->study->fields->len);
  ledger->initial_area = hs_rim_area(rim);
  ledger->initial_spacing = hs_rim_length(rim) / rim->n_nodes;
  ledger->least_sharpest_turn = G_PI;
  ledger->next_step = control_first_step(run->state);
  ledger->last_frame_step = -1;

  g_autoptr(GError) cause = NULL;
  double instant =
      fmin(control_grid_time(run->state) / 100, fmin(ledger->next_step, run->study->settings.time.end) / 100);
  run->has_flow = stepper_probe(run->stepper, run->state, instant, &cause);
  if (!run->has_flow) {
    run->state->drop_velocity[run->state->mesh->view.n_drops] = hs_vec2(NAN, NAN);
    end_with_error(run, cause);
  }
  return TRUE;
}

static void note_completion(HsRun *run) {
  if (run->status == HS_RUNNING && run->state->time >= run->study->settings.time.end)
    end_run(run, HS_COMPLETED, "the run reached time.end");
}

static gboolean start(HsRun *run, const char *directory, HsStart how, GError **error) {
  Mesh *fresh = NULL;
  if (directory && !(run->recorder = recorder_new(run, directory, how, &fresh, error)))
    return FALSE;
  run->columns = series_columns(run->study);
  run->row = g_new0(double, g_strv_length(run->columns));
  if (fresh) {
    adopt_mesh(run, fresh);
    run->has_flow = TRUE;
    run->clock_origin -= run->ledger.wall_seconds;
    series_row(run->state, &run->ledger, run->row);
    note_completion(run);
  } else if (!start_afresh(run, error))
    return FALSE;
  const HsLog *early = run->study->log;
  for (guint i = 0; i < early->topics->len; i++)
    hs_warn(run->log, early->topics->pdata[i], "%s", (const char *)early->messages->pdata[i]);
  if (run->recorder && !recorder_open(run->recorder, error))
    return FALSE;
  if (!fresh)
    record(run, FALSE);
  return TRUE;
}

HsRun *run_allocate(HsStudy *study) {
  HsRun *run = g_new0(HsRun, 1);
  run->study = study;
  run->log = log_new();
  run->clock_origin = seconds_now();
  run->started_at = g_get_real_time();
  run->ledger.initial_loop_areas = g_array_new(FALSE, TRUE, sizeof(double));
  run->ledger.field_peaks = g_array_new(FALSE, TRUE, sizeof(double));
  run->ledger.fits = g_array_new(FALSE, TRUE, sizeof(ModeFit));
  return run;
}

HsRun *hs_run_new(HsStudy *study, const char *directory, HsStart how, GError **error) {
  g_autoptr(HsRun) run = run_allocate(study);
  return start(run, directory, how, error) ? g_steal_pointer(&run) : NULL;
}

void hs_run_free(HsRun *run) {
  g_clear_pointer(&run->recorder, recorder_free);
  g_clear_pointer(&run->stepper, stepper_free);
  g_clear_pointer(&run->state, state_free);
  g_array_unref(run->ledger.initial_loop_areas);
  g_array_unref(run->ledger.field_peaks);
  g_array_unref(run->ledger.fits);
  hs_study_free(run->study);
  log_free(run->log);
  g_strfreev(run->columns);
  g_free(run->row);
  g_free(run->reason);
  g_free(run);
}

static gboolean remesh(HsRun *run) {
  double since = seconds_now();
  HsState *remeshed =
      remesh_if_due(run->state, stepper_fresh_mesh(run->stepper), run->fresh_quality, &run->ledger, run->log);
  if (remeshed) {
    state_free(run->state);
    run->state = remeshed;
    run->ledger.remeshes++;
    adopt_mesh(run, mesh_copy(remeshed->mesh));
  }
  ledger_book(&run->ledger, PHASE_MESHING, &since);
  return remeshed != NULL;
}

static void note_interruption(HsRun *run) {
  if (run->status == HS_RUNNING)
    end_run(run, HS_INTERRUPTED, "the run was interrupted; --resume continues it");
}

HsStatus hs_run_step(HsRun *run) {
  if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  if (run->status != HS_RUNNING)
    return run->status;
  g_autoptr(GError) error = NULL;
  Clearance clearance;
  HsState *next = control_step(run->stepper, run->state, &run->ledger, run->log, &clearance, &error);
  if (!next) {
    end_with_error(run, error);
    return run->status;
  }
  state_free(run->state);
  run->state = next;
  gboolean remeshed = FALSE;
  if (events_check(next, &run->ledger, &clearance, &run->event, &error)) {
    remeshed = next->time < run->study->settings.time.end && remesh(run);
    events_check_health(run->state, &run->ledger, run->log, &error);
  }
  if (error)
    end_with_error(run, error);
  note_completion(run);
  record(run, remeshed);
  return run->status;
}

void hs_run_interrupt(HsRun *run) { g_atomic_int_set(&run->interrupted, 1); }

HsStatus hs_run_finish(HsRun *run) {
  if (run->finished)
    return run->status;
  run->finished = TRUE;
  note_interruption(run);
  g_autoptr(GError) error = NULL;
  if (run->recorder && !recorder_close(run->recorder, &error) && run->status != HS_FAILED)
    end_with_error(run, error);
  run->ledger.wall_seconds = seconds_now() - run->clock_origin;
  g_clear_error(&error);
  if (run->recorder && !recorder_write_summary(run->recorder, &error) && run->status != HS_FAILED)
    end_with_error(run, error);
  return run->status;
}

const HsState *hs_run_state(const HsRun *run) { return run->state; }
gint64 hs_run_steps(const HsRun *run) { return run->ledger.steps; }
const char *hs_run_reason(const HsRun *run) { return run->reason; }

const char *hs_run_take_warning(HsRun *run) {
  HsLog *log = run->log;
  return log->n_taken < log->messages->len ? log->messages->pdata[log->n_taken++] : NULL;
}
