/* The linear system of a group, for one step or for one Newton iteration of its steady equations. */
#pragma once

#include "species/group.h"

#include <heleshaw/step.h>

/* Solves for the change of the group's fields in `next`, with sources that have been linearised. `motion` is NULL for
 * steady equations. Unless `masses` is NULL, `masses[s]` gets the mass of species s in each region before the
 * step. The caller frees the result. */
double *system_solve(Group *group, const HsStep *step, const HsMotion *motion, const HsState *next,
                     double *const *masses, GError **error);

/* Sets a field to its Dirichlet value on the free rim, if its equation has one. */
gboolean impose_rim_value(const Equation *equation, HsState *state, GError **error);

/* Sets a field to its inlet value where fluid enters through a port. The solve then leaves those values unchanged. */
gboolean impose_inlet_value(const Equation *equation, const HsStep *step, HsState *next, GError **error);

/* The area that leaves through a port at a rim node in this step, times the fraction of the field that it carries. */
double port_outflow(const Equation *equation, const HsStep *step, int node);
