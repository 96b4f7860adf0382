/* The boundaries of the regions in a mask. */
#pragma once

#include "mask.h"

enum { MAX_CONTOURS = 1000, MAX_CONTOUR_POINTS = 500000 };

typedef struct {
  /* Arrays of HsVec2, in pixels from the image's lower left corner, with y upwards. A point at which a loop joins the
   * image's border or leaves it is listed twice. */
  GPtrArray *loops;
  int n_specks;       /* regions and holes of fewer than MIN_REGION_PIXELS pixels, which have no loop */
  int n_border_sides; /* pixel sides at which a region meets the image's border */
} Contours;

/* Pixels that share only a corner are joined. The caller frees the loops, even on failure. */
gboolean contours_trace(const Mask *mask, Contours *contours, GError **error);
