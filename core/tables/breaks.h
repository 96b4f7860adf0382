/* What the steps between a table's points say about where one outline ends and the next begins. */
#pragma once

#include <heleshaw/vec2.h>

/* Successive points of a table. */
typedef struct {
  int n;
  const HsVec2 *x;
} PointRun;

typedef enum { SAME_OUTLINE, NEW_OUTLINE, EITHER } Break;

/* What a blank line, or a change of label, between two pieces means. */
Break run_judge_break(PointRun before, PointRun after);

typedef enum { FITS_IN, STANDS_APART, CANNOT_TELL } FirstPointFit;

/* Whether a point belongs between the last point of a piece and its first. */
FirstPointFit run_judge_first_point(PointRun run, HsVec2 point);

/* The point from which a closed loop makes a step far longer than its others, or -1. `usual` gets their longest. */
int run_find_jump(PointRun loop, double *usual);
