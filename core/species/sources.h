/* The sources of a group's equations, linearised about the present values of its fields. */
#pragma once

#include "species/group.h"

/* Fills the rates and their slopes. A rate that depends on t is the mean over a step of length dt. */
gboolean sources_linearize(Group *group, const HsState *state, double dt, GError **error);

/* Adds factor (rates + slopes change, q) to the system: the first part to `load`, and the second to the matrices. */
void sources_assemble(const Group *group, const HsMesh *mesh, double factor, double *load);

/* Adds the slopes times the change to the rates, which then equal the linearised sources that the solved system has
 * used. */
void sources_update_rates(Group *group, const HsMesh *mesh, const double *change);
