/* Deciding where one outline in a table ends and the next begins, from the distances between successive points. Such a
 * distance is called a step here. */
#pragma once

#include <heleshaw/vec2.h>

/* Successive points of a table. */
typedef struct {
  int n;
  const HsVec2 *x;
} Polyline;

typedef enum { SAME_OUTLINE, NEW_OUTLINE, AMBIGUOUS_BREAK } Break;

/* Classifies a break, which is a blank line or a change of label, between two polylines. */
Break polyline_classify_break(Polyline before, Polyline after);

typedef enum { FITS_IN, STANDS_APART, CANNOT_TELL } FirstPointFit;

/* Whether a point belongs between the last point of a polyline and its first. */
FirstPointFit polyline_classify_first_point(Polyline line, HsVec2 point);

/* The point from which a closed loop makes a step far longer than its others, or -1. `usual` gets the longest of those
 * other steps. */
int polyline_find_jump(Polyline loop, double *usual);
