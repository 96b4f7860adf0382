#include "raster.h"

#include <string.h>

Raster *raster_new(guint32 width, guint32 height, GError **error) {
  if (width == 0 || height == 0 || (guint64)width * height > MAX_IMAGE_PIXELS) {
    hs_fail(error, HS_ERROR_INPUT, "the image is %u by %u, and must have between 1 and the limit of %d pixels", width,
            height, MAX_IMAGE_PIXELS);
    return NULL;
  }
  Raster *raster = g_new(Raster, 1);
  *raster = (Raster){.width = (int)width, .height = (int)height, .values = g_new0(guint32, (gsize)width * height)};
  return raster;
}

void raster_free(Raster *raster) {
  g_free(raster->values);
  g_free(raster);
}

guint32 raster_value(const guint32 *samples, int n_samples, int bits) {
  if (n_samples % 2 == 0 && samples[n_samples - 1] == 0)
    return 0;
  if (n_samples < 3 || (samples[0] == samples[1] && samples[0] == samples[2]))
    return samples[0];
  int excess = MAX(bits - 8, 0);
  return MAX(samples[0] >> excess << 16 | samples[1] >> excess << 8 | samples[2] >> excess, 1);
}

Raster *raster_parse(const guint8 *bytes, gsize length, int page, GError **error) {
  if (length >= 4 && memcmp(bytes, "\x89PNG", 4) == 0 && page <= 1)
    return raster_from_png(bytes, length, error);
  if (length >= 4 && (memcmp(bytes, "II", 2) == 0 || memcmp(bytes, "MM", 2) == 0))
    return raster_from_tiff(bytes, length, page, error);
  hs_fail(error, HS_ERROR_INPUT,
          page > 1 ? "only a TIFF file has pages"
                   : "this is neither a PNG nor a TIFF file; save the mask as one, since JPEG spoils its values");
  return NULL;
}
