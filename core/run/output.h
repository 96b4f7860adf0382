/* What a run measures, writes and shows to its monitors. */
#pragma once

#include "results/growth_rates.h"
#include "results/monitors.h"
#include "results/recorder.h"
#include "results/series.h"
#include "run/simulation.h"

typedef struct {
  Series series;
  GrowthRates growth_rates;
  Recorder *recorder; /* NULL for a run that writes nothing */
  HsList monitors;
  MonitorStage *monitor_stages;
  const gint *interrupted;
} Output;

/* Sets up everything except the recorder. */
void output_prepare(Output *output, const Model *model, int highest_mode, HsList monitors);
void output_clear(Output *output);

/* Measures the state after a step or at time zero, and writes its row and its changes of topology. */
gboolean output_step(Output *output, Simulation *simulation, GError **error);

/* Writes the present state as a frame, and shows it to the monitors. */
gboolean output_frame(Output *output, Simulation *simulation, GError **error);

/* Writes the present state as a frame, and as this point of a branch. */
gboolean output_point(Output *output, Simulation *simulation, BranchPoint point, GError **error);

/* Writes the newest checkpoint and the rim, and the last frame if `has_flow` is set. A failure to write one does not
 * keep the others from being written. */
gboolean output_finish(Output *output, Simulation *simulation, gboolean has_flow, GError **error);
