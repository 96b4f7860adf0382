/* Solving the scalar equations that a study's plugins have described. */
#pragma once

#include "state/state.h"

#include <heleshaw/step.h>

/* Takes the fields that a coupling declared through the step, but for the steady ones. `next` has the moved mesh.
 * Fields that are solved together go with the first of them. */
gboolean species_advance(const Instance *coupling, const HsStep *step, const HsMotion *motion, HsState *next,
                         GError **error);

/* Gives fields their values on the rim, and solves for the steady ones. Of the step, only the workspace and the
 * precision are used. */
gboolean species_settle(const HsStep *step, HsState *state, GError **error);
