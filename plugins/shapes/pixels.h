/* Outlines that were traced on pixels. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* The spacing of the square grid on which the loop was traced, or 0 if it is a polygon or a curve like any other. */
double pixels_find_grid(const GArray *loop);

/* Whether the loop turns every few pixels. A rectangle that is listed pixel by pixel does not. */
gboolean pixels_form_staircase(const GArray *loop, double grid);

typedef struct {
  int spurs, pinches;
} Cleaned;

/* Drops the spurs that go out and back along the same pixels, and opens the pinches at which the loop meets itself. */
void pixels_clean(GArray *loop, double grid, Cleaned *cleaned);
