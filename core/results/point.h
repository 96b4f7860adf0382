/* A point of a branch, as it is written. */
#pragma once

#include <heleshaw/state.h>

typedef enum { POINT_PLAIN, POINT_FOLD, POINT_BRANCH, POINT_HOPF, N_POINT_KINDS } PointKind;

/* An eigenfunction: how each node moves, and how each field changes at the moving node. */
typedef struct {
  HsVec2 *displacement;
  GPtrArray *fields; /* arrays of doubles, as in a state */
} Eigenfunction;

typedef struct {
  const HsState *state;
  int number;       /* along the branch, from 0 */
  int unstable;     /* how many eigenvalues have a positive real part */
  double value;     /* of the continuation's key; NAN without a continuation */
  double frequency; /* angular, at a Hopf point; NAN elsewhere */
  PointKind kind;
  int n_eigenvalues;
  const HsVec2 *eigenvalues;
  const Eigenfunction *modes; /* by eigenvalue; a conjugate pair has the real part, and then the imaginary one */
} BranchPoint;

static inline const char *point_kind_name(PointKind kind) {
  return (const char *[]){"", "fold", "branch", "hopf"}[(unsigned)kind % N_POINT_KINDS];
}
