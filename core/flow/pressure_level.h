/* Which drops have their level of pressure fixed. Trapped air joins the drops round it into one assembly, which is
 * anchored by any air at ambient pressure, or by a pressure port. */
#pragma once

#include <heleshaw/step.h>

/* For each drop, and then each body of air: -1 if it is anchored, and else the last member of its assembly. The caller
 * frees the array. */
int *floating_components(const HsMesh *mesh);

/* Whether every drop is anchored. */
gboolean pressure_level_is_fixed(const HsMesh *mesh);

/* An assembly without an anchor cannot change its area. Refuses a forcing that would. */
gboolean pressure_level_check_flux(const HsStep *step, GError **error);
