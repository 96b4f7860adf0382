/* Eigenfunctions on the mesh, and how well it resolves them. */
#pragma once

#include "analysis/point.h"

#include <heleshaw/remesher.h>

/* Returns a GArray of Eigenfunction, with one for each listed eigenvalue. Each is scaled so that its largest change is
 * the radius, or the size of a field. */
GArray *eigenfunctions_of(StepMap *map, const Point *point, GError **error);

/* Raises the indicators of the point's state, so that a remesher that meets its goal also resolves the eigenfunctions.
 * Returns an estimate of the eigenvalues' relative error in space. */
double eigenfunctions_raise_indicators(const Coordinates *coordinates, const HsState *state, const HsGoal *goal,
                                       const GArray *modes, HsIndicators *indicators);
