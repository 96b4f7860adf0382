/* How far an analysis has come along its branch of steady states. */
#pragma once

#include "base/archive.h"

/* All are doubles, as a checkpoint stores them. */
typedef struct {
  double point, kind, value, frequency;
} SpecialPoint;

typedef struct {
  gint64 n_points, first_frame;
  gint64 has_switched, is_complete;
  gint64 unstable;           /* eigenvalues, at the last point */
  double value;              /* of the continuation's key, at the last point */
  double arc_step;           /* the next step along the branch */
  double time_step;          /* that resolves the eigenvalues in time; 0 until it is known */
  GArray *direction;         /* doubles: the last step along the branch, as coordinates_unscale() gives it */
  GArray *real_parts;        /* doubles: the real parts of the last point's eigenvalues; none just after a switch */
  GArray *first_eigenvalues; /* HsVec2 */
  GArray *specials;          /* SpecialPoint */
} Branch;

Branch branch_new(void);
void branch_clear(Branch *branch);
void branch_archive(Branch *branch, Archive *archive);
