/* Locating the special points of a branch: folds, branch points and Hopf points. */
#pragma once

#include "analysis/point.h"

/* Appends to `found`, in their order, the points between `start` and `end` at which eigenvalues cross the imaginary
 * axis. */
gboolean special_find(StepMap *map, Point *start, Point *end, GPtrArray *found, GError **error);
