/* Formulas, evaluated at the nodes of a state. Most of this is public, in formula.h. */
#pragma once

#include "state/state.h"

/* Whether every formula of the couplings is a smooth function of time over a step of length dt. */
gboolean formulas_are_smooth(const HsState *state, double dt);
