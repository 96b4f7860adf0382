/* What a changing gap b between the plates does to a step. The mobility gains the factor b(t) b(t + dt), and the fluid
 * and the trapped air grow at the relative rate (b(t) / b(t + dt) - 1) / dt. A scheme that changes each area by exactly
 * dt times its source then conserves the volumes, which are the areas times b. */
#pragma once

#include <heleshaw/step.h>

gboolean plates_force(const HsStep *step, HsForcing *forcing, GError **error);
