/* Filters that smooth a polygon along its length. Each returns a GArray of HsVec2 with evenly spaced samples. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

typedef struct {
  int n_sides;
  const HsVec2 *x;
  gboolean is_open;     /* there is one more point than sides, and the two ends stay where they are */
  const gboolean *firm; /* by side, or NULL: the side is known to be straight */
} Polygon;

double polygon_length(Polygon polygon);

/* The polygon filtered over `width`, with at least `least_samples` samples, which is a power of 2. */
GArray *polygon_smoothed(Polygon polygon, double width, int least_samples);

/* The smoothest curve that could have given a staircase on pixels of this size, filtered over `width`. */
GArray *polygon_fitted_to_staircase(Polygon polygon, double width, double pixel);

/* The fewest samples of a polygon that was traced on pixels. */
enum { FEWEST_TRACED_SAMPLES = 64 };
