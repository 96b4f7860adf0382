#include "contours.h"

typedef struct {
  const Raster *raster;
  int label;
  guint8 *traced; /* by pixel: its lower side is on a loop that has been traced */
} Mask;

/* The index of the pixel whose lower left corner is (x, y). */
static gsize pixel_at(const Raster *raster, int x, int y) {
  return (gsize)(raster->height - 1 - y) * raster->width + x;
}
static gboolean is_within(const Raster *raster, int x, int y) {
  return x >= 0 && y >= 0 && x < raster->width && y < raster->height;
}
static guint32 value_at(const Raster *raster, int x, int y) {
  return is_within(raster, x, y) ? raster->values[pixel_at(raster, x, y)] : 0;
}

static gboolean is_fluid(const Mask *mask, int x, int y) {
  guint32 value = value_at(mask->raster, x, y);
  return is_within(mask->raster, x, y) && (mask->label == ANY_LABEL ? value != 0 : value == (guint32)mask->label);
}

/* Follows one boundary loop with the fluid on the left, starting at the lower side of a pixel, and appends the midpoint
 * of each pixel side to `loop`. Returns the number of pixels enclosed, negative for a hole. */
static gint64 trace_loop(Mask *mask, int start_x, int start_y, GArray *loop, int *n_border_sides) {
  int x = start_x, y = start_y, dx = 1, dy = 0; /* a fluid pixel, and the direction of travel along its side */
  gint64 enclosed = 0;
  do {
    int out_x = dy, out_y = -dx;
    HsVec2 middle = {x + 0.5 + 0.5 * out_x, y + 0.5 + 0.5 * out_y};
    g_array_append_val(loop, middle);
    enclosed += (gint64)dy * (dy > 0 ? x + 1 : x);
    *n_border_sides += !is_within(mask->raster, x + out_x, y + out_y);
    mask->traced[pixel_at(mask->raster, x, y)] |= dx == 1;
    if (is_fluid(mask, x + dx + out_x, y + dy + out_y)) {
      x += dx + out_x;
      y += dy + out_y;
      dx = out_x;
      dy = out_y;
    } else if (is_fluid(mask, x + dx, y + dy)) {
      x += dx;
      y += dy;
    } else {
      dx = -out_x;
      dy = -out_y;
    }
  } while (x != start_x || y != start_y || dx != 1);
  return enclosed;
}

/* Refuses a pixel that touches one of another label, since the two regions would be traced as one drop. */
static gboolean check_neighbours(const Raster *raster, int x, int y, GError **error) {
  static const int neighbours[][2] = {{1, 0}, {-1, 1}, {0, 1}, {1, 1}};
  guint32 own = value_at(raster, x, y);
  for (gsize k = 0; k < G_N_ELEMENTS(neighbours); k++) {
    guint32 other = value_at(raster, x + neighbours[k][0], y + neighbours[k][1]);
    if (other && other != own)
      return hs_fail(error, HS_ERROR_INPUT,
                     "the values %u and %u touch in column %d of row %d; if they are labels, choose one with the "
                     "shape's key label, "
                     "and if they are shades, threshold the image first",
                     own, other, x, raster->height - 1 - y);
  }
  return TRUE;
}

gboolean contours_trace(const Raster *raster, int label, Contours *contours, GError **error) {
  g_autofree guint8 *traced = g_new0(guint8, (gsize)raster->width * raster->height);
  Mask mask = {.raster = raster, .label = label, .traced = traced};
  *contours = (Contours){.loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref)};
  guint n_points = 0;
  for (int y = 0; y < raster->height; y++)
    for (int x = 0; x < raster->width; x++) {
      if (!is_fluid(&mask, x, y))
        continue;
      if (label == ANY_LABEL && !check_neighbours(raster, x, y, error))
        return FALSE;
      if (is_fluid(&mask, x, y - 1) || traced[pixel_at(raster, x, y)])
        continue;
      g_autoptr(GArray) loop = g_array_new(FALSE, FALSE, sizeof(HsVec2));
      int n_border_sides = 0;
      gint64 enclosed = trace_loop(&mask, x, y, loop, &n_border_sides);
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
