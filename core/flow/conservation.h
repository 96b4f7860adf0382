/* Corrections to the rim's velocity, under any scheme, that keep the rim on its walls and conserve volumes. */
#pragma once

#include <heleshaw/step.h>

/* Whether the core itself gives every loop its volume. It does where a scheme cannot: in a varying gap, and between the
 * moving ends of a channel. Elsewhere the fluid's area is the scheme's own affair. */
gboolean core_keeps_volumes(const HsStep *step);

/* Changes the rim's velocity so that contact points stay on their walls, the walls' nodes slide along with them, and
 * trapped air has its volume. So has the fluid, if the core keeps it. The velocity is relative to the chamber. */
gboolean constrain_rim_velocity(const HsStep *step, HsVec2 *rim_velocity, GError **error);
