/* Corrections to the rim's velocity, under any scheme, that keep the rim on its walls and conserve areas. */
#pragma once

#include <heleshaw/step.h>

/* Changes the rim's velocity so that contact points stay on their walls, the walls' nodes slide along with them, and
 * trapped air has its area. */
gboolean constrain_rim_velocity(const HsStep *step, HsVec2 *rim_velocity, GError **error);
