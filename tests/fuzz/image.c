/* PNG and TIFF masks. */
#include "../../plugins/shapes/image/contours.h"
#include "outline.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  enum { QUICK_TO_TRACE = 1 << 16 };
  g_autoptr(GError) error = NULL;
  Selection selection = {.page = (int)(size % 7) / 4, .channel = (int)(size % 11) / 5};
  g_autoptr(Picture) picture = picture_parse(data, size, selection, &error);
  check_outcome(picture, error);
  if (!picture || picture->width * picture->height > QUICK_TO_TRACE)
    return 0;
  g_autoptr(Raster) raster = raster_from_picture(picture);
  g_auto(Mask) mask = {0};
  HsOutlineRole role = size % 3 ? HS_OUTLINE_WALLS : HS_OUTLINE_SHAPE;
  if (!mask_choose(raster, size % 2 ? ANY_LABEL : (int)(raster->values[0] & G_MAXINT), role, &mask, NULL))
    return 0;
  Contours contours;
  HsOutline *outline = outline_new();
  if (contours_trace(&mask, &contours, NULL) && contours.loops->len > 0)
    hs_outline_add_traced_loops(outline, contours.loops, hs_vec2(1, 2), role == HS_OUTLINE_WALLS);
  finish_outline(outline);
  outline_free(outline);
  g_ptr_array_unref(contours.loops);
  return 0;
}
