/* The warnings about features that the mesh does not resolve, under any remesher. */
#pragma once

#include "adaptation/policy.h"
#include "base/archive.h"

/* What the warnings need to know of the run's past. */
typedef struct {
  const MeshPolicy *policy;
  gint64 substeps;            /* the run's count of substeps when the indicators were last computed */
  double time;                /* at which they were last computed */
  double least_sharpest_turn; /* the least value so far of the rim's sharpest turn at a node */
  double unresolved_growth;   /* the logarithm of the factor by which waves too short for the rim can have grown */
} ResolutionHistory;

ResolutionHistory resolution_history_new(const MeshPolicy *policy, const HsState *state);
void resolution_history_archive(ResolutionHistory *history, Archive *archive);

/* Whether enough substeps have passed for the indicators to be worth computing again. */
gboolean resolution_is_due(const ResolutionHistory *history, gint64 substeps);

/* Warns of whatever the indicators show to be unresolved. `field_errors` gets the largest error of each field. */
void resolution_check(ResolutionHistory *history, const HsState *state, const HsIndicators *indicators, gint64 substeps,
                      double *field_errors, HsLog *log);

/* Keeps the sharp tips that a surgery has just made from being warned of as unresolved. */
void resolution_allow_tips(ResolutionHistory *history);
