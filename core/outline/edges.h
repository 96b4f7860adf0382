/* The straight edges and the corners of a loop that was traced on pixels. Lengths are in pixels. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

typedef struct {
  HsVec2 x;
  gboolean is_corner;
  gboolean is_straight; /* the loop runs from this point to the next along a straight edge */
} TracedPoint;

/* The loop as a GArray of TracedPoint, with each straight edge fitted by a line and given by its two ends. If the loop
 * has a corner, it starts at one. Returns NULL if it has neither a corner nor a straight edge. A point that `loop`
 * lists twice in a row is a corner. */
GArray *edges_find(const GArray *loop);
