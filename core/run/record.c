/* What a run writes after each step, and when. */
#include "run/run.h"
#include "state/diagnostics.h"

static void measure(HsRun *run) {
  HsState *state = run->state;
  state_measure(state);
  double *peaks = (double *)run->ledger->field_peaks->data;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    for (int i = 0; i < state->mesh->view.n_nodes; i++)
      peaks[f] = fmax(peaks[f], fabs(state->fields[f][i]));
  series_row(state, run->ledger, run->row);
  fits_update(run->ledger, state, run->row);
}

/* With fixed steps, a frame falls on the first step that reaches its time. */
static gboolean take_frame_if_due(HsRun *run) {
  const Settings *settings = &run->study->settings;
  double slack = study_adapts_steps(run->study) ? 1e-9 * settings->output.every : 1e-3 * run->ledger->last_step;
  gint64 next = study_frame_after(run->study, run->state->time + slack);
  gboolean due = next > run->ledger->controller.next_frame;
  run->ledger->controller.next_frame = next;
  return run->has_flow && (due || run->outcome.status != HS_RUNNING || run->state->time >= settings->time.end);
}

/* At a restart point the solvers forget their past, so that a run resumed there computes the same bits.
 * A remesh discards that past anyway. Other restart points come by count, and more often on large meshes. */
static gboolean is_restart_point(const HsRun *run, gboolean remeshed) {
  int interval = CLAMP(2000000 / run->state->mesh->view.n_nodes, 25, 500);
  return run->outcome.status == HS_COMPLETED ||
         (run->outcome.status == HS_RUNNING &&
          (remeshed || run->ledger->steps % interval == 0 || run->state->time >= run->study->settings.time.end));
}

static void show_monitors(HsRun *run, gboolean finishing) {
  const HsFrame frame = {.state = run->state,
                         .index = (int)recorder_written(run->recorder)->n_frames - 1,
                         .step = run->ledger->steps,
                         .n_columns = (int)g_strv_length(run->columns),
                         .column_names = (const char *const *)run->columns,
                         .column_values = run->row,
                         .directory = recorder_directory(run->recorder),
                         .interrupted = &run->interrupted,
                         .log = run->log};
  double since = seconds_now();
  monitors_show(run->study->settings.monitors, run->monitors, &frame, finishing);
  ledger_book(run->ledger, PHASE_MONITORS, &since);
}

static gboolean write_frame(HsRun *run, GError **error) {
  double since = seconds_now();
  if (!recorder_add_frame(run->recorder, run->state, run->ledger->steps, error))
    return FALSE;
  ledger_book(run->ledger, PHASE_OUTPUT, &since);
  show_monitors(run, FALSE);
  return TRUE;
}

static gboolean save(HsRun *run, gboolean is_restart, GError **error) {
  double since = seconds_now();
  if (is_restart)
    recorder_take_checkpoint(
        run->recorder, &(Snapshot){.state = run->state, .fresh = run->fresh, .ledger = run->ledger, .log = run->log});
  gboolean done = recorder_save_checkpoint(run->recorder, FALSE, error);
  ledger_book(run->ledger, PHASE_OUTPUT, &since);
  return done;
}

gboolean run_record(HsRun *run, gboolean remeshed, GError **error) {
  double since = seconds_now();
  measure(run);
  gboolean frame = take_frame_if_due(run), restart = is_restart_point(run, remeshed);
  if (restart)
    stepper_forget(run->stepper);
  run->ledger->wall_seconds = seconds_now() - run->clock_origin;
  gboolean done = TRUE;
  for (guint k = 0; run->recorder && done && k < run->changes->len; k++)
    done = recorder_add_change(run->recorder, &g_array_index(run->changes, Change, k), error);
  g_array_set_size(run->changes, 0);
  if (!run->recorder)
    return TRUE;
  done = done && recorder_add_row(run->recorder, (int)g_strv_length(run->columns), run->row, error);
  ledger_book(run->ledger, PHASE_OUTPUT, &since);
  if (!done || (frame && !write_frame(run, error)))
    return FALSE;
  return save(run, restart, error);
}

/* The frames of a branch go on from time.end at the usual interval, so that they play in order. */
gboolean run_record_point(HsRun *run, BranchPoint point, GError **error) {
  if (!run->recorder)
    return TRUE;
  if (point.number == 0)
    run->ledger->branch.first_frame = recorder_written(run->recorder)->n_frames;
  double end = run->state->time;
  run->state->time += (point.number + 1) * run->study->settings.output.every;
  series_row(run->state, run->ledger, run->row);
  point.state = run->state;
  gboolean done = write_frame(run, error) && recorder_add_point(run->recorder, &point, error);
  run->state->time = end;
  return done;
}

gboolean run_record_restart(HsRun *run, GError **error) {
  run->ledger->wall_seconds = seconds_now() - run->clock_origin;
  return !run->recorder || save(run, TRUE, error);
}

gboolean run_record_end(HsRun *run, GError **error) {
  gboolean done = recorder_save_checkpoint(run->recorder, TRUE, error);
  done &= recorder_write_interface(run->recorder, run->state, done ? error : NULL);
  if (run->has_flow && recorder_written(run->recorder)->last_frame_step != run->ledger->steps)
    done &= write_frame(run, done ? error : NULL);
  show_monitors(run, TRUE);
  return done;
}
