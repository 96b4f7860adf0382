/* The second stage of a run, which starts at time.end: the analysis of steady states, one step along the branch at a
 * time. */
#pragma once

#include "analysis/step_map.h"
#include "run/output.h"

typedef struct {
  AnalysisContext context;
  Simulation *simulation;
  Output *output;
} BranchStage;

/* Finds and writes the next points. After a failure the simulation is not fit for a checkpoint. */
gboolean branch_stage_step(const BranchStage *stage, GError **error);

/* The reason why a complete branch has ended, for the run's summary. */
const char *branch_stage_conclusion(const AnalysisContext *context);
