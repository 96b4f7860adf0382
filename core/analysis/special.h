/* Folds, branch points and Hopf points. */
#pragma once

#include "analysis/point.h"

/* Appends to `found`, in their order, the points between two at which eigenvalues cross the imaginary axis. */
gboolean special_find(StepMap *map, Point *start, Point *end, GPtrArray *found, GError **error);
