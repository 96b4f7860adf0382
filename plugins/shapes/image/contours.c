#include "contours.h"

/* A side of a pixel of the shape: the pixel, and the direction of travel along that side with the shape on the left. */
typedef struct {
  int x, y, dx, dy;
} Side;

static Side next_side(const Mask *mask, Side side) {
  int out_x = side.dy, out_y = -side.dx;
  if (mask_has(mask, side.x + side.dx + out_x, side.y + side.dy + out_y))
    return (Side){side.x + side.dx + out_x, side.y + side.dy + out_y, out_x, out_y};
  if (mask_has(mask, side.x + side.dx, side.y + side.dy))
    return (Side){side.x + side.dx, side.y + side.dy, side.dx, side.dy};
  return (Side){side.x, side.y, -out_x, -out_y};
}

static gboolean is_on_border(const Mask *mask, Side side) {
  return !window_has(mask->window, side.x + side.dy, side.y - side.dx);
}

/* Follows one boundary loop from the lower side of a pixel, and appends the midpoint of each side to `loop`. `traced`
 * marks the pixels whose lower sides it passes. Returns the number of pixels enclosed, negative for a hole. */
static gint64 trace_loop(const Mask *mask, Side start, guint8 *traced, GArray *loop, int *n_border_sides) {
  Side side = start;
  gint64 enclosed = 0;
  do {
    Side next = next_side(mask, side);
    HsVec2 middle = {side.x + 0.5 + 0.5 * side.dy, side.y + 0.5 - 0.5 * side.dx};
    g_array_append_val(loop, middle);
    if (is_on_border(mask, side) && !is_on_border(mask, next))
      g_array_append_val(loop, middle);
    if (!is_on_border(mask, side) && is_on_border(mask, next))
      g_array_append_vals(loop, &(HsVec2){next.x + 0.5 + 0.5 * next.dy, next.y + 0.5 - 0.5 * next.dx}, 1);
    enclosed += (gint64)side.dy * (side.dy > 0 ? side.x + 1 : side.x);
    *n_border_sides += is_on_border(mask, side);
    traced[(gsize)side.y * mask->raster->width + side.x] |= side.dx == 1;
    side = next;
  } while (side.x != start.x || side.y != start.y || side.dx != 1);
  return enclosed;
}

gboolean contours_trace(const Mask *mask, Contours *contours, GError **error) {
  const Raster *raster = mask->raster;
  g_autofree guint8 *traced = g_new0(guint8, (gsize)raster->width * raster->height);
  *contours = (Contours){.loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref)};
  guint n_points = 0;
  for (int y = 0; y < raster->height; y++)
    for (int x = 0; x < raster->width; x++) {
      if (!mask_has(mask, x, y) || mask_has(mask, x, y - 1) || traced[(gsize)y * raster->width + x])
        continue;
      g_autoptr(GArray) loop = g_array_new(FALSE, FALSE, sizeof(HsVec2));
      int n_border_sides = 0;
      gint64 enclosed = trace_loop(mask, (Side){x, y, 1, 0}, traced, loop, &n_border_sides);
      contours->n_specks += ABS(enclosed) < MIN_REGION_PIXELS;
      if (ABS(enclosed) < MIN_REGION_PIXELS)
        continue;
      contours->n_border_sides += n_border_sides;
      if ((n_points += loop->len) > MAX_CONTOUR_POINTS || contours->loops->len == MAX_CONTOURS)
        return hs_fail(error, HS_ERROR_INPUT, "its boundaries pass the limit of %d loops or %d pixel sides",
                       MAX_CONTOURS, MAX_CONTOUR_POINTS);
      g_ptr_array_add(contours->loops, g_steal_pointer(&loop));
    }
  return TRUE;
}
