/* The values of a PNG or TIFF image's pixels, as they are stored. */
#pragma once

#include <heleshaw/error.h>

enum { MAX_IMAGE_BYTES = 256 << 20, MAX_IMAGE_PIXELS = 50000000 };

/* A pixel has at most the samples red, green, blue and alpha. */
enum { MAX_SAMPLES = 4 };

typedef struct {
  int width, height;
  /* Row by row from the top. The value is the grey level, the palette index or 0xRRGGBB, and 0 if the pixel is
   * transparent. */
  guint32 *values;
} Raster;

/* `page` counts from 1. With `page` 0, a file of several pages is refused. */
Raster *raster_parse(const guint8 *bytes, gsize length, int page, GError **error);
void raster_free(Raster *raster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Raster, raster_free)

/* For the readers of the two formats. */
Raster *raster_new(guint32 width, guint32 height, GError **error);
Raster *raster_from_png(const guint8 *bytes, gsize length, GError **error);
Raster *raster_from_tiff(const guint8 *bytes, gsize length, int page, GError **error);

/* The value of a pixel with one to four samples: grey or red, green and blue, and then perhaps alpha. */
guint32 raster_value(const guint32 *samples, int n_samples, int bits);
