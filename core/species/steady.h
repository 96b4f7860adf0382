/* The equations that hold at every instant: those of steady fields, and Dirichlet conditions on the rim. */
#pragma once

#include "model/model.h"

#include <heleshaw/step.h>

/* Imposes the fields' rim values, and solves for the steady fields. Only the step's workspace and precision are
 * used. */
gboolean species_solve_steady(const HsStep *step, HsState *state, GError **error);

/* Whether that depends on the flow, through some formula that reads it. */
gboolean species_follow_flow(const Model *model);
