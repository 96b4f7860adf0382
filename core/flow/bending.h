/* An elastic rim, whose pressure is -B (kappa'' + kappa^3 / 2). A step takes that pressure at the present rim, and adds
 * the leading part of its change, dt B L(L(V)). Here L(V) = -V'' - kappa^2 V is the rate at which the curvature changes
 * under the normal speed V. That speed is relative to the drop's last velocity, so that a translation is exact. */
#pragma once

#include <heleshaw/scheme.h>

/* Fails if the rim bends and has a contact point. */
gboolean bending_check(const HsStep *step, GError **error);

/* Adds all that does not depend on the new velocity to a pressure on the rim, which must then act at the nodes. */
void bending_add_pressure(const HsStep *step, double *pressure);

/* The rest, as a term of the system. It is NULL if the study has no bending. */
HsMatrix *bending_assemble(const HsSystem *system, const HsStep *step);
