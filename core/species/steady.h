/* Fields that hold at every instant: steady fields, and given values on the rim. */
#pragma once

#include <heleshaw/step.h>

/* Gives fields their values on the rim, and solves for the steady ones. Of the step, only the workspace and the
 * precision are used. */
gboolean species_solve_steady(const HsStep *step, HsState *state, GError **error);
