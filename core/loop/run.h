/* The inside of a run. */
#pragma once

#include "loop/events.h"
#include "loop/stepper.h"

#include <heleshaw/run.h>

typedef struct Recorder Recorder;

struct HsRun {
  HsStudy *study;
  HsState *state;
  Stepper *stepper;
  Ledger ledger;
  HsLog *log;
  double fresh_quality;
  char **columns;
  double *row;

  HsStatus status;
  char *reason;
  Event event;
  gint interrupted;
  gboolean has_flow;  /* false if not even the initial pressure could be found */
  gboolean resumable; /* it was cut short from outside, by an interrupt or by its files */
  gboolean finished;
  gint64 started_at;   /* this process's part, in microseconds since 1970 */
  double clock_origin; /* when a run that was never interrupted would have started */

  Recorder *recorder; /* NULL for a run that writes nothing */
};

/* A run with its study and nothing else yet. */
HsRun *run_allocate(HsStudy *study);
