/* The inside of a run. */
#pragma once

#include "results/recorder.h"
#include "run/events.h"
#include "run/monitors.h"
#include "stepping/stepper.h"

struct HsRun {
  HsStudy *study;
  HsState *state;
  Ledger *ledger;
  HsLog *log;
  Mesh *fresh; /* the state's mesh as it was made */
  double fresh_quality;
  Stepper *stepper;
  char **columns; /* of series.csv */
  double *row;
  GArray *changes; /* of topology, that are still to be written */

  Outcome outcome;
  gint interrupted;
  gboolean has_flow; /* false if not even the initial pressure could be found */
  gboolean finished;
  double clock_origin; /* when a run that was never interrupted would have started */

  Recorder *recorder; /* NULL for a run that writes nothing */
  MonitorStage *monitors;
};

/* Takes ownership of a state on a new mesh. */
void run_adopt_state(HsRun *run, HsState *state);

/* Measures the present state, and writes its row and any frame or checkpoint that is due. */
gboolean run_record(HsRun *run, gboolean remeshed, GError **error);

/* Writes the present state as a frame, and as this point of the branch. */
gboolean run_record_point(HsRun *run, BranchPoint point, GError **error);

/* Takes a checkpoint, and saves it unless the disk has been slow. */
gboolean run_record_restart(HsRun *run, GError **error);

/* Writes the newest checkpoint, the rim and the last frame, each even if another cannot be written. */
gboolean run_record_end(HsRun *run, GError **error);
