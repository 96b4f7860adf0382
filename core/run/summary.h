/* The text of summary.json, which says how a run ended and what it cost. */
#pragma once

#include "analysis/step_map.h"
#include "results/growth_rates.h"
#include "run/simulation.h"

#include <heleshaw/run.h>

/* How a run ended, or that it has not. */
typedef struct {
  HsStatus status;
  char *reason;
  Event event;
  gboolean resumable; /* the run was cut short by an interrupt or by a failed write */
  gint64 started_at;  /* when this process started or resumed the run, in microseconds since 1970 */
} Outcome;

/* All that a summary is made from. */
typedef struct {
  const Outcome *outcome;
  const Simulation *simulation;
  const InitialDomain *domain;
  double forecast_refinement; /* or NAN, if no forecast chose the refinement */
  char **order_held_by;       /* as in HsStudy */
  char **threads_held_by;
  const GrowthRates *growth_rates;
  const AnalysisContext *analysis; /* NULL unless the run has come to its analysis */
} SummarySources;

/* The caller frees the text. */
char *summary_text(const SummarySources *sources);
