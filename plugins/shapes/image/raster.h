/* A raster: one value for each pixel of a picture, upright as a viewer shows it. */
#pragma once

#include "picture.h"

/* The value of a pixel that is under half as opaque as the region that it belongs to. */
#define TRANSPARENT NO_VALUE

typedef struct {
  int width, height;
  /* Row by row from the bottom: the grey level, the palette index, the chosen channel's sample, or 0xRRGGBB for a
   * colour that is no grey. */
  guint32 *values;
  guint32 black; /* the value that a viewer shows as black, or NO_VALUE */
  HsVec2 pixel;  /* as in Picture, but upright */
  gboolean is_calibrated, is_colour;
} Raster;

Raster *raster_from_picture(const Picture *picture);
void raster_free(Raster *raster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Raster, raster_free)

/* A rectangle of pixels: the columns from `left` up to `right`, and the rows from `bottom` up to `top`. */
typedef struct {
  int left, bottom, right, top;
} Window;

static inline gboolean window_has(Window window, int x, int y) {
  return x >= window.left && y >= window.bottom && x < window.right && y < window.top;
}
static inline Window raster_window(const Raster *raster) { return (Window){0, 0, raster->width, raster->height}; }
static inline guint32 raster_at(const Raster *raster, int x, int y) {
  return raster->values[(gsize)y * raster->width + x];
}
