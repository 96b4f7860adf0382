/* Going on through contact, pinch-off and vanishing, where the study asks for that. */
#pragma once

#include "run/run.h"

/* The run's state after every change that is due, or NULL if there is none. The changes are added to the run's list.
 * A change that cannot be made yet is put off, and an error is set once that cannot go on. `before` is the state a step
 * earlier. */
HsState *topology_change(HsRun *run, const HsState *before, const Clearance *clearance, GError **error);
