/* The boundaries of the regions in a mask. */
#pragma once

#include "raster.h"

#include <heleshaw/vec2.h>

enum { ANY_LABEL = -1, MIN_REGION_PIXELS = 8, MAX_CONTOURS = 1000, MAX_CONTOUR_POINTS = 500000 };

typedef struct {
  GPtrArray *loops;   /* arrays of HsVec2, in pixels from the image's lower left corner, with y upwards */
  int n_specks;       /* regions and holes of fewer than MIN_REGION_PIXELS pixels, which have no loop */
  int n_border_sides; /* pixel sides at which a region meets the image's border */
} Contours;

/* Traces the pixels that have the label, or with ANY_LABEL all that are not 0. Pixels that share only a corner are
 * joined. The caller frees the loops, even on failure. */
gboolean contours_trace(const Raster *raster, int label, Contours *contours, GError **error);
