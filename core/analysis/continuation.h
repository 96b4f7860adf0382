/* Pseudo-arclength continuation of steady states in one key of the study. */
#pragma once

#include "analysis/point.h"

#define NO_STEADY_STATE "no steady state is found near the run's last state, for "

/* Finds the steady state near the map's origin, with the key at the origin's value. If Newton's method moves too far
 * from the origin, this returns the last iterate, which has no spectrum. The caller must then go on from that iterate
 * with new coordinates, and perhaps a new mesh. */
Point *continuation_first(StepMap *map, GError **error);

/* Sets the branch's first direction and step, from its first point towards the continuation's end. */
gboolean continuation_begin(StepMap *map, const Point *first, GError **error);

/* Takes one step along the branch from the map's origin. It updates the Branch, except for `n_points` and `value`.
 * Returns the special points within the step, followed by the point from which to go on. */
GPtrArray *continuation_advance(StepMap *map, GError **error);
