/* Writing a state as a VTK unstructured grid. */
#pragma once

#include "results/point.h"

/* Each mode adds the arrays displacement_K and NAME_K, with K from 0. */
gboolean vtu_write(const char *path, const HsState *state, int n_modes, const Eigenfunction *modes, GError **error);
