/* The drift of a field up the gradients of others. */
#pragma once

#include "model/model.h"

/* The drift velocity at point k of element e, at [e * support_n_points() + k]. The caller frees the array. */
HsVec2 *drift_velocities(const Equation *equation, const HsState *state, GError **error);
