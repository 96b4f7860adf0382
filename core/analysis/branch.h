/* How far an analysis has come along its branch of steady states. */
#pragma once

#include "base/archive.h"

/* A fold, a branch point or a Hopf point. All members are doubles, because a checkpoint stores lists of doubles. */
typedef struct {
  double point;     /* its number along the branch */
  double kind;      /* a PointKind */
  double value;     /* of the continuation's key */
  double frequency; /* at a Hopf point */
} SpecialPoint;

typedef struct {
  gint64 n_points;    /* written so far */
  gint64 first_frame; /* the number of the frame that shows the first point */
  gint64 has_switched, is_complete;
  gint64 is_round;           /* the states of the branch are unchanged by any rotation */
  gint64 unstable;           /* the number of unstable eigenvalues at the last point */
  double value;              /* of the continuation's key, at the last point */
  double arc_step;           /* the length of the next step along the branch */
  double time_step;          /* the dt that resolves the eigenvalues in time; 0 until it is known */
  GArray *direction;         /* doubles: the last step along the branch, as coordinates_unscale() gives it */
  GArray *real_parts;        /* doubles: of the last point's eigenvalues; empty just after a switch of branches */
  GArray *first_eigenvalues; /* HsVec2: the eigenvalues of the first point */
  GArray *specials;          /* SpecialPoint */
} Branch;

Branch branch_new(void);
void branch_clear(Branch *branch);
void branch_archive(Branch *branch, Archive *archive);
