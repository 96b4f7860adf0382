/* All that a run remembers besides its state. A checkpoint holds the whole of it. */
#pragma once

#include "base/clock.h"
#include "solver/workspace.h"

typedef enum {
  PHASE_MESHING,
  PHASE_SCHEME,
  PHASE_MESH_MOTION,
  PHASE_COUPLINGS,
  PHASE_STEP_CONTROL,
  PHASE_OUTPUT,
  PHASE_MONITORS,
  N_PHASES
} Phase;

/* The sums of a weighted straight-line fit of y = log(amplitude) to t, which takes no more memory as a run grows. */
typedef struct {
  double initial; /* amplitude; 0 for a mode that is not fitted */
  double last_time, last_y;
  double w, t, y, tt, ty, yy;
  double closed; /* non-zero once the amplitude has left the window */
} ModeFit;

/* What step control carries from one step to the next. */
typedef struct {
  double next_step;
  double failed_step; /* the length of the last step that failed outright, raised a little at each success; or 0 */
  double mesh_step;   /* the longest step that an adaptive mesh can keep up with; or 0 */
  gint64 next_order;  /* where the order is chosen step by step */
  gint64 next_frame;  /* the multiple of output.every at which the next frame is due */
  gint64 tick;        /* how many whole fixed steps lie behind */
  gint64 streak;      /* steps accepted since the last rejection */
  gint64 splits;      /* rejections within the present fixed step */
  GArray *rates;      /* doubles: how fast the last step changed each declared field, and first of all the rim */
} Controller;

/* How the narrowest neck has been thinning, by the times at which its width halved. */
typedef struct {
  double start;        /* the time at which it began to thin */
  double width, time;  /* at the last halving, or when it last was wider; the width is 0 if there is no neck */
  double halving_time; /* that the last halving took; 0 if there has been none */
  double speed_up;     /* the time of the halving before, over that one */
  gint64 quickenings;  /* successive halvings that were each clearly quicker than the one before */
} NeckHistory;

typedef enum {
  CHANGE_MERGE,
  CHANGE_SPLIT,
  CHANGE_VANISH,
  CHANGE_ATTACH,
  CHANGE_LEAVE,
  CHANGE_CORNER,
  N_CHANGES
} ChangeKind;

/* What changes of topology have come to. */
typedef struct {
  gint64 counts[N_CHANGES], crumbs;
  gint64 drops_born;    /* the next number of a drop */
  double time;          /* of the last cut or bridge; 0 if there has been none */
  double vanished_area; /* that removed drops still had */
  GArray *vanished;     /* doubles: the same for the mass of each field */
} ChangeHistory;

typedef enum { POINT_PLAIN, POINT_FOLD, POINT_BRANCH, POINT_HOPF, N_POINT_KINDS } PointKind;

/* All are doubles, as a checkpoint stores them. */
typedef struct {
  double point, kind, value, frequency;
} SpecialPoint;

/* How far an analysis has come. */
typedef struct {
  gint64 n_points, first_frame;
  gint64 has_switched, is_complete;
  gint64 unstable;           /* eigenvalues, at the last point */
  double value;              /* of the continuation's key, at the last point */
  double arc_step;           /* the next step along the branch */
  double time_step;          /* that resolves the eigenvalues in time; 0 until it is known */
  GArray *direction;         /* doubles: the last step along the branch, as chart_unscale() gives it */
  GArray *growths;           /* doubles: the real parts of the last point's eigenvalues; none just after a switch */
  GArray *first_eigenvalues; /* HsVec2 */
  GArray *specials;          /* SpecialPoint */
} Branch;

typedef struct {
  /* Counts and costs */
  gint64 steps, rejected_steps, unconverged_steps, remeshes, newton_iterations;
  gint64 substeps; /* within the accepted steps */
  SolverCounts solver;
  double wall_seconds, phase_seconds[N_PHASES];
  double last_step;
  gint64 last_iterations;

  Controller controller;
  NeckHistory neck;
  ChangeHistory changes;
  Branch branch;

  /* When the error indicators were last computed */
  gint64 surveyed_substeps;
  double surveyed_time;
  double surveyed_neck;      /* the width of the narrowest neck then, on an adaptive mesh; or 0 */
  double shortfall;          /* how many times too coarse an adaptive mesh then was, at worst; 0 after a remesh */
  double remeshed_shortfall; /* the same, if it led to a remesh */
  GArray *field_errors;      /* doubles: the largest error that the mesh then left in each field, over its size */

  /* The scales against which errors and events are judged */
  double travelled; /* the sum over the steps of the longest move of a rim node */
  double initial_area, initial_spacing, least_sharpest_turn;
  double unresolved_growth; /* the logarithm of the factor by which waves too short for the rim can have grown */
  GArray *initial_loop_areas, *field_peaks; /* doubles */

  GArray *fits; /* ModeFit, from mode 2 */
} Ledger;

Ledger *ledger_new(void);
void ledger_free(Ledger *ledger);

/* Books the time since `*since` to a phase, and sets `*since` to the present. */
void ledger_book(Ledger *ledger, Phase phase, double *since);
