/* What the steps between a table's points say about where one outline ends and the next begins. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* Successive points of a table. */
typedef struct {
  int n;
  const HsVec2 *x;
} Piece;

typedef enum { SAME_OUTLINE, NEW_OUTLINE, EITHER } Break;

/* What a blank line, or a change of label, between two pieces means. */
Break pieces_judge_break(Piece before, Piece after);

typedef enum { FITS_IN, STANDS_APART, CANNOT_TELL } Fit;

/* Whether a point belongs between the last point of a piece and its first. */
Fit piece_judge_first_point(Piece piece, HsVec2 point);

/* The point from which a closed loop makes a step far longer than its others, or -1. `usual` gets their longest. */
int piece_find_jump(Piece loop, double *usual);
