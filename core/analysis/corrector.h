/* Newton's method for a state that a step leaves as it is. */
#pragma once

#include "analysis/step_map.h"

typedef struct {
  const double *normal; /* the point moves only square to this; if it is NULL, the value stays */
  int most_iterations;
  /* At a branch point the equations are singular, and the mesh's own lack of symmetry leaves them no exact solution
   * nearby. There it is enough to meet them within the error of the eigenvalues. */
  gboolean is_singular;
  gboolean *left_neighbourhood; /* unless it is NULL, it is set and the iteration ends, once the point is far from the
                                   origin */
} Correction;

/* Moves z onto a steady state, or fails and says why. */
gboolean corrector_solve(StepMap *map, Correction correction, double *z, GError **error);

/* The change of a steady state for each unit of the last entry of z. */
gboolean corrector_tangent(StepMap *map, const double *z, double *tangent, GError **error);

/* symmetry_rotation_mode() at z, from a short step. */
gboolean corrector_rotation_mode(StepMap *map, const double *z, double *rotation_mode, GError **error);
