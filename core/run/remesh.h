/* Asking the remesher, and carrying out what it decides. */
#pragma once

#include "run/run.h"

/* The run's state on a new mesh, or NULL if the old one stays. A remesh that cannot be made is a warning.
 * `indicators` is NULL unless they have just been computed. */
HsState *remesh_if_due(const HsRun *run, const HsIndicators *indicators);

/* The same at time zero. The new rim lies on the outline, and the couplings start their fields on the new mesh. */
HsState *remesh_first(const HsRun *run, const HsIndicators *indicators, HsLog *log);
