/* Finding by trial what the physics leaves as it is, since no coupling says so. */
#pragma once

#include "analysis/step_map.h"

/* Fills in the evolution's symmetry. It fails if a step depends on the time at which it is taken. */
gboolean symmetry_find(StepMap *map, GError **error);

/* Sets how a turn of the frame changes the state at z, for each radian. It is zero if the physics
 * has no such symmetry, or if the state is round. `change` is that of this stride at z. */
gboolean symmetry_rotation_mode(StepMap *map, const double *z, TimeStep step, const double *change,
                                double *rotation_mode, GError **error);
