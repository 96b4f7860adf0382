/* A line search, for Newton's method on a group whose sources jump with its own fields. A whole Newton step would leap
 * over the narrow ramp of such a jump, and the next would leap back. */
#pragma once

#include "species/sources.h"

enum { MOST_ITERATIONS_WITH_JUMPS = 200 };

/* Whether a source of the group jumps with one of the group's fields. */
gboolean group_has_jumps(const Group *group);

/* Moves the group's fields in `trial` by a fraction of a Newton step, and linearises the sources there. Returns that
 * fraction, or 0 on an error. `site` must refer to `trial`, and the group must still hold the linearisation and the
 * matrices that gave the step. */
double search_line(Group *group, SourceSite site, HsState *trial, const double *newton_step, GError **error);

/* Whether a Newton step is too small to matter, against the accuracy of the group's jumps. */
gboolean is_negligible_step(const Group *group, const HsState *state, const double *newton_step, int iteration);
