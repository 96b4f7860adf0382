/* ImageJ's regions and their archives, GeoJSON, and files with one outline on each line. */
#include "../../plugins/shapes/points/regions.h"
#include "base/log.h"
#include "outline.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  enum { QUICK_TO_FINISH = 5000 };
  g_autoptr(GError) error = NULL;
  g_autoptr(HsLog) log = log_new();
  g_autoptr(Regions) regions = regions_new();
  g_autofree char *table = NULL;
  gboolean is_read = regions_parse(regions, "input", data, size, &table, &error) &&
                     (table || regions_select(regions, "input", size % 4 ? NULL : "1", log, &error));
  check_outcome(is_read ? regions : NULL, error);
  HsOutline *outline = outline_new();
  for (guint k = 0; is_read && regions->n_points < QUICK_TO_FINISH && k < regions->items->len; k++) {
    const Region *region = regions->items->pdata[k];
    for (guint l = 0; l < region->loops->len; l++) {
      const GArray *loop = region->loops->pdata[l];
      hs_outline_add_drawing(outline, (int)loop->len, (const HsVec2 *)loop->data, size % 2 == 0);
    }
  }
  finish_outline(outline);
  outline_free(outline);
  return 0;
}
