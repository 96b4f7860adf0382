/* Outlines that were traced on pixels, and two defects of tracing. A spur is a part of the outline that goes out and
 * back along the same pixels. A pinch is a place where the outline passes one pixel twice. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* The spacing of the square grid on which the loop was traced, or 0 if the loop was not traced on pixels. */
double pixels_find_grid(const GArray *loop);

/* Whether the loop turns every few pixels. A rectangle that is listed pixel by pixel does not. */
gboolean pixels_form_staircase(const GArray *loop, double grid);

/* The numbers of spurs and pinches that have been mended. */
typedef struct {
  int spurs, pinches;
} Cleaned;

/* Removes the loop's spurs, widens its pinches to one pixel, and adds their numbers to `cleaned`. */
void pixels_clean(GArray *loop, double grid, Cleaned *cleaned);

/* Drops each point that repeats the one before it, as tracing leaves some. */
void pixels_drop_repeats(GArray *loop);

/* Moves loops that run through the centres of their regions' outermost pixels out to the edges of those pixels. A point
 * near another loop stays, so that regions which touch keep a gap. The unit is the pixel. */
void pixels_move_to_edges(GPtrArray *loops);
