/* Eigenfunctions on the mesh, and how well it resolves them. */
#pragma once

#include "analysis/point.h"
#include "results/point.h"

#include <heleshaw/indicators.h>

/* A GArray of Mode, one for each listed eigenvalue. Each is scaled so that its largest change is the radius, or the
 * size of a field. */
GArray *modes_of(Evolution *evolution, const Point *point, GError **error);

/* Raises the indicators of the point's state, so that a remesher that meets its goal also resolves the eigenfunctions.
 * Returns an estimate of the eigenvalues' relative error in space. */
double modes_raise_indicators(const Chart *chart, const HsState *state, const GArray *modes, HsIndicators *indicators);
