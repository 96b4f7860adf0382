/* The second stage of a run, which follows time.end: its steady states, one step of the branch at a time. */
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

/* Why a branch is complete. */
const char *branch_stage_conclusion(const AnalysisContext *context);
