/* Which drops have their level of pressure fixed. Drops and bodies of trapped air that touch form a connected
 * component. Air at ambient pressure, a pressure port or an uptake fixes the level of a component that it touches. Any
 * other component is floating: its pressure is determined only up to a constant. */
#pragma once

#include <heleshaw/step.h>

/* Returns an entry for each drop, and then for each body of air. The entry is -1 if the level of pressure there is
 * fixed. Otherwise it is the representative of the floating component, which is the member with the highest index. The
 * caller frees the array. */
int *floating_components(const HsStep *step);

/* Whether no drop belongs to a floating component. */
gboolean pressure_level_is_fixed(const HsStep *step);

/* A floating component cannot change its area, so this refuses a forcing that gives one a net inflow. */
gboolean pressure_level_check_flux(const HsStep *step, GError **error);
