/* Pseudo-arclength continuation. */
#pragma once

#include "analysis/point.h"

#define NO_STEADY_STATE "no steady state is found near the run's last state, for "

/* The steady state near the evolution's origin, at the origin's value. A point without a spectrum is only on the way
 * there, and needs a chart and perhaps a mesh of its own. */
Point *continuation_first(StepMap *map, GError **error);

/* Sets the branch to leave that point towards the continuation's end. */
gboolean continuation_begin(StepMap *map, const Point *first, GError **error);

/* Takes one step along the branch from the evolution's origin, and updates the branch but for its count of
 * points and its value. Returns the special points on the way, and last the point from which to go on. */
GPtrArray *continuation_advance(StepMap *map, GError **error);
