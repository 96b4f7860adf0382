/* Tables of points. */
#include "../../plugins/shapes/points/pixels.h"
#include "outline.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  g_autoptr(GError) error = NULL;
  g_autofree char *text = hs_text_decode("input", (const char *)data, size, &error);
  g_autoptr(GPtrArray) loops = text ? hs_points_parse("input", text, &error) : NULL;
  check_outcome(loops, error);
  HsOutline *outline = outline_new();
  for (guint l = 0; loops && l < loops->len; l++) {
    GArray *loop = loops->pdata[l];
    double grid = pixels_find_grid(loop);
    if (grid > 0)
      pixels_clean(loop, grid, &(Cleaned){0});
    hs_outline_add_loop(outline, (int)loop->len, (const HsVec2 *)loop->data);
  }
  finish_outline(outline);
  outline_free(outline);
  return 0;
}
