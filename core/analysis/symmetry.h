/* The detection of symmetries and conservation laws. Couplings do not declare them, so they are found by trial
 * steps. */
#pragma once

#include "analysis/step_map.h"

/* Fills in the map's symmetry. It fails if a step depends on the time at which it is taken. */
gboolean symmetry_find(StepMap *map, GError **error);

/* Computes the rotation mode at z, which is the change of the coordinates for each radian by which the reference frame
 * rotates. The mode is zero if the physics is not invariant under rotation, or if the state is round. `change` is the
 * result of step_map_apply() for this step at z. */
gboolean symmetry_rotation_mode(StepMap *map, const double *z, TimeStep step, const double *change,
                                double *rotation_mode, GError **error);
