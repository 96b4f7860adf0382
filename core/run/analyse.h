/* The part of a run that follows time.end: its steady states, one step of the branch at a time. */
#pragma once

#include "run/run.h"

static inline gboolean run_is_analysing(const HsRun *run) {
  return study_has_analysis(run->study) && run->state->time >= run->study->settings.time.end;
}

/* Finds and records the next points. If it fails, the checkpoint stays at the last step that was whole. */
gboolean analyse_step(HsRun *run, GError **error);

/* Why a branch is complete. The caller frees the text. */
char *analyse_conclusion(const HsRun *run);
