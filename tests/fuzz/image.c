/* PNG and TIFF masks. */
#include "../../plugins/shapes/image/contours.h"
#include "outline.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  enum { QUICK_TO_TRACE = 1 << 16 };
  g_autoptr(GError) error = NULL;
  g_autoptr(Raster) raster = raster_parse(data, size, 0, &error);
  check_outcome(raster, error);
  if (!raster || raster->width * raster->height > QUICK_TO_TRACE)
    return 0;
  Contours contours;
  HsOutline *outline = outline_new();
  if (contours_trace(raster, size % 2 ? ANY_LABEL : (int)raster->values[0], &contours, NULL) && contours.loops->len > 0)
    hs_outline_add_pixel_loops(outline, contours.loops, 1);
  finish_outline(outline);
  outline_free(outline);
  g_ptr_array_unref(contours.loops);
  return 0;
}
