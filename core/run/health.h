/* Watching a run's numerics, under any remesher: what is unresolved, and what has gone too far to go on. */
#pragma once

#include "state/ledger.h"
#include "state/survey.h"

/* In radians from one node to the next. */
static const double SHARPEST_RESOLVED_TURN = 0.6;

/* What to change in this study so that its mesh is finer where it has to be. */
const char *health_advice(const HsStudy *study);

/* Warns of whatever the indicators show to be unresolved. */
void health_watch_resolution(const HsState *state, const HsIndicators *indicators, Ledger *ledger, HsLog *log);

/* Watches the area's error and the cells' quality. Warns, or fails. */
gboolean health_check(const HsState *state, HsLog *log, GError **error);
