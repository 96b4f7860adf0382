#include "run/output.h"

#include "results/shown.h"
#include "state/state.h"

void output_prepare(Output *output, const Model *model, int highest_mode, HsList monitors) {
  output->series = series_new(model, highest_mode);
  output->growth_rates = growth_rates_new(output->series.n_modes);
  output->monitors = monitors;
  output->monitor_stages = g_new0(MonitorStage, monitors.length);
}

void output_clear(Output *output) {
  g_clear_pointer(&output->recorder, recorder_free);
  series_clear(&output->series);
  growth_rates_clear(&output->growth_rates);
  g_free(output->monitor_stages);
}

gboolean output_step(Output *output, Simulation *simulation, GError **error) {
  double since = seconds_now();
  HsState *state = simulation->state;
  const StepCounts *counts = &simulation->controller.counts;
  state_measure(state);
  series_measure(&output->series, state, counts);
  (counts->accepted == 0 ? growth_rates_start : growth_rates_update)(&output->growth_rates, state,
                                                                     series_modes(&output->series));
  GArray *changes = simulation->changes.unwritten;
  gboolean done = TRUE;
  for (guint k = 0; output->recorder && done && k < changes->len; k++)
    done = recorder_add_change(output->recorder, &g_array_index(changes, Change, k), error);
  g_array_set_size(changes, 0);
  if (done && output->recorder)
    done = recorder_add_row(output->recorder, (int)g_strv_length(output->series.columns), output->series.row, error);
  timers_add(&simulation->costs.timers, PHASE_OUTPUT, &since);
  return done;
}

static void show_monitors(Output *output, Simulation *simulation, gboolean finishing) {
  g_autoptr(ShownState) shown = shown_state_new(simulation->state);
  const HsFrame frame = {.state = &shown->state,
                         .index = recorder_n_frames(output->recorder) - 1,
                         .step = simulation->controller.counts.accepted,
                         .n_columns = (int)g_strv_length(output->series.columns),
                         .column_names = (const char *const *)output->series.columns,
                         .column_values = output->series.row,
                         .directory = recorder_directory(output->recorder),
                         .interrupted = output->interrupted,
                         .log = simulation->log};
  double since = seconds_now();
  monitors_show(output->monitors, output->monitor_stages, &frame, finishing);
  timers_add(&simulation->costs.timers, PHASE_MONITORS, &since);
}

gboolean output_frame(Output *output, Simulation *simulation, GError **error) {
  if (!output->recorder)
    return TRUE;
  double since = seconds_now();
  g_autoptr(ShownState) shown = shown_state_new(simulation->state);
  if (!recorder_add_frame(output->recorder, &shown->state, simulation->controller.counts.accepted, error))
    return FALSE;
  timers_add(&simulation->costs.timers, PHASE_OUTPUT, &since);
  show_monitors(output, simulation, FALSE);
  return TRUE;
}

/* The frames of a branch go on from time.end at the usual interval, so that they play in order. */
gboolean output_point(Output *output, Simulation *simulation, BranchPoint point, GError **error) {
  if (!output->recorder)
    return TRUE;
  HsState *state = simulation->state;
  double end = state->time;
  state->time += (point.number + 1) * simulation->method->frames.every;
  series_measure(&output->series, state, &simulation->controller.counts);
  point.state = state;
  gboolean done = output_frame(output, simulation, error) && recorder_add_point(output->recorder, &point, error);
  state->time = end;
  return done;
}

gboolean output_finish(Output *output, Simulation *simulation, gboolean has_flow, GError **error) {
  if (!output->recorder)
    return TRUE;
  gboolean done = recorder_save_checkpoint(output->recorder, TRUE, error);
  done &= recorder_write_interface(output->recorder, simulation->state, done ? error : NULL);
  if (has_flow && recorder_last_frame_step(output->recorder) != simulation->controller.counts.accepted)
    done &= output_frame(output, simulation, done ? error : NULL);
  show_monitors(output, simulation, TRUE);
  return done;
}
