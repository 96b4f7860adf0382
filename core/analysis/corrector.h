/* The corrector is Newton's method for a steady state, which is a state that a time step leaves unchanged. */
#pragma once

#include "analysis/step_map.h"

typedef struct {
  const double *normal; /* updates are orthogonal to this vector; if it is NULL, the key's value is fixed */
  int most_iterations;
  /* At a branch point the equations are singular, and the mesh's own lack of symmetry leaves them no exact solution
   * nearby. There it is enough to meet them within the error of the eigenvalues. */
  gboolean is_singular;
  /* If this is not NULL, the iteration ends once the point is far from the origin, and sets the flag. */
  gboolean *left_neighbourhood;
} Correction;

/* Moves z onto a steady state, or fails and says why. */
gboolean corrector_solve(StepMap *map, Correction correction, double *z, GError **error);

/* The tangent to the branch at z, which is the derivative of the steady state with respect to z[value_index]. */
gboolean corrector_tangent(StepMap *map, const double *z, double *tangent, GError **error);

/* Computes the rotation mode at z (see symmetry.h), from a short step. */
gboolean corrector_rotation_mode(StepMap *map, const double *z, double *rotation_mode, GError **error);
