/* What the gap b between the plates adds to a step's forcing. The mobility gains the factor b(t) b(t + dt). Plates that
 * move displace the volume (b(t) - b(t + dt)) / dt from each unit of area, in the fluid and in trapped air. A rim that
 * sweeps exactly that volume, in the gap of the step's end, leaves every volume as it was. */
#pragma once

#include <heleshaw/step.h>

gboolean plates_force(const HsStep *step, HsForcing *forcing, GError **error);
