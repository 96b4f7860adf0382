#include "mask.h"

/* A value that covers this fraction of a border runs round it, as a ground does. */
static const double MOST_OF_BORDER = 0.75;
/* If a shape covers this fraction of the border, it might be the ground. */
static const double MUCH_OF_BORDER = 0.25;
/* A frame is at most this many pixels thick, or this fraction of the picture's shorter side. */
enum { THIN_FRAME = 3 };
static const double THIN_FRAME_FRACTION = 0.02;
/* A message lists at most this many values, of the first MOST_COUNTED_VALUES that occur. */
enum { MOST_LISTED_VALUES = 12, MOST_COUNTED_VALUES = 100000 };

void mask_clear(Mask *mask) { g_clear_pointer(&mask->doubt, g_free); }

static Mask with_ground(const Raster *raster, guint32 ground) {
  return (Mask){.raster = raster, .window = raster_window(raster), .value = ground, .is_ground = TRUE};
}

static Mask with_value(const Raster *raster, guint32 value) {
  return (Mask){.raster = raster, .window = raster_window(raster), .value = value};
}

static int count_pixels(Mask mask) {
  int count = 0;
  for (int y = mask.window.bottom; y < mask.window.top; y++)
    for (int x = mask.window.left; x < mask.window.right; x++)
      count += mask_has(&mask, x, y);
  return count;
}

static gboolean occurs(const Raster *raster, guint32 value) {
  return count_pixels(with_value(raster, value)) >= MIN_REGION_PIXELS;
}

/* The fraction of the border of the mask's window that the mask covers. */
static double border_share(Mask mask) {
  Window window = mask.window;
  int count = 0;
  for (int x = window.left; x < window.right; x++)
    count += mask_has(&mask, x, window.bottom) + mask_has(&mask, x, window.top - 1);
  for (int y = window.bottom; y < window.top; y++)
    count += mask_has(&mask, window.left, y) + mask_has(&mask, window.right - 1, y);
  return count / (2.0 * (window.right - window.left + window.top - window.bottom));
}

static gboolean runs_round(const Raster *raster, guint32 value) {
  return border_share(with_value(raster, value)) > MOST_OF_BORDER;
}

static int by_falling_count(gconstpointer a, gconstpointer b, gpointer counts) {
  int difference = GPOINTER_TO_INT(g_hash_table_lookup(counts, b)) - GPOINTER_TO_INT(g_hash_table_lookup(counts, a));
  return difference ? difference : a < b ? -1 : a > b;
}

char *describe_values(const Raster *raster) {
  g_autoptr(GHashTable) counts = g_hash_table_new(NULL, NULL);
  for (int i = 0; i < raster->width * raster->height && g_hash_table_size(counts) < MOST_COUNTED_VALUES; i++) {
    gpointer key = GUINT_TO_POINTER(raster->values[i]);
    if (raster->values[i] != TRANSPARENT)
      g_hash_table_insert(counts, key, GINT_TO_POINTER(GPOINTER_TO_INT(g_hash_table_lookup(counts, key)) + 1));
  }
  g_autoptr(GList) values = g_list_sort_with_data(g_hash_table_get_keys(counts), by_falling_count, counts);
  GString *text = g_string_new(values ? "its values are" : "every pixel is transparent");
  guint listed = 0;
  for (const GList *item = values; item && listed < MOST_LISTED_VALUES; item = item->next, listed++) {
    guint value = GPOINTER_TO_UINT(item->data);
    g_string_append_printf(text, "%s %u (", listed ? "," : "", value);
    if (raster->is_colour && value > G_MAXUINT8)
      g_string_append_printf(text, "the colour #%06X, ", value);
    g_string_append_printf(text, "%d pixels)", GPOINTER_TO_INT(g_hash_table_lookup(counts, item->data)));
  }
  if (listed < g_hash_table_size(counts))
    g_string_append_printf(text, " and %u more", g_hash_table_size(counts) - listed);
  return g_string_free(text, FALSE);
}

/* Sets `inside` to the part of the picture within a frame of the ground's value. A frame is a margin on all four sides,
 * inside which the other values run round as a ground would, with some of the frame's value among them. Returns the
 * frame's thickness, or 0 if there is none. */
static int find_frame(const Raster *raster, guint32 ground, Window *inside) {
  Mask others = with_ground(raster, ground), enclosed = with_value(raster, ground);
  Window box = {raster->width, raster->height, 0, 0};
  for (int y = 0; y < raster->height; y++)
    for (int x = 0; x < raster->width; x++)
      if (mask_has(&others, x, y))
        box = (Window){MIN(box.left, x), MIN(box.bottom, y), MAX(box.right, x + 1), MAX(box.top, y + 1)};
  *inside = others.window = enclosed.window = box;
  int across = MAX(box.left, raster->width - box.right), up = MAX(box.bottom, raster->height - box.top);
  gboolean has_margin = MIN(box.left, box.bottom) > 0 && box.right < raster->width && box.top < raster->height;
  return box.left < box.right && has_margin && border_share(others) > MOST_OF_BORDER &&
                 count_pixels(enclosed) >= MIN_REGION_PIXELS
             ? MAX(across, up)
             : 0;
}

static gboolean is_thin(const Raster *raster, int frame) {
  return frame > 0 && frame <= fmax(THIN_FRAME, THIN_FRAME_FRACTION * MIN(raster->width, raster->height));
}

static guint32 some_value(const Mask *mask) {
  for (int i = 0; i < mask->raster->width * mask->raster->height; i++)
    if (mask_has(mask, i % mask->raster->width, i / mask->raster->width))
      return mask->raster->values[i];
  return 0;
}

/* Refuses a pixel that touches one of another label, since the two regions would be traced as one drop. */
static gboolean check_neighbours(const Mask *mask, GError **error) {
  static const int neighbours[][2] = {{1, 0}, {-1, 1}, {0, 1}, {1, 1}};
  const Raster *raster = mask->raster;
  for (int y = 0; y < raster->height; y++)
    for (int x = 0; x < raster->width; x++)
      for (gsize k = 0; k < G_N_ELEMENTS(neighbours) && mask_has(mask, x, y); k++) {
        int other_x = x + neighbours[k][0], other_y = y + neighbours[k][1];
        if (!mask_has(mask, other_x, other_y) || raster_at(raster, other_x, other_y) == raster_at(raster, x, y))
          continue;
        g_autofree char *values = describe_values(raster);
        return hs_fail(error, HS_ERROR_INPUT,
                       "the values %u and %u touch in column %d of row %d; if they are labels, choose one with the "
                       "shape's key label, if they are channels, choose one with channel, and if they are shades, "
                       "threshold the image first; %s",
                       raster_at(raster, x, y), raster_at(raster, other_x, other_y), x, raster->height - 1 - y, values);
      }
  return TRUE;
}

/* With transparency, the transparent pixels are the ground. So is black, unless there is nothing else. */
static void choose_on_transparent(Mask *mask) {
  const Raster *raster = mask->raster;
  guint32 black = raster->black;
  mask->value = black == NO_VALUE || count_pixels(with_ground(raster, black)) < MIN_REGION_PIXELS ? TRANSPARENT : black;
  if (mask->value != TRANSPARENT && occurs(raster, black))
    mask->doubt = g_strdup_printf("the black pixels were taken for the ground, as the transparent ones were; to take "
                                  "them for the shape, set the shape's key label to %u",
                                  black);
}

/* The ground is black, as a viewer shows it. Where the file stores 0 as another colour, that is the ground if it runs
 * round the border, as in ImageJ's masks. Where there is neither, the ground is the value that runs round. */
static void choose_ground(Mask *mask, HsOutlineRole role) {
  const Raster *raster = mask->raster;
  gboolean has_zero = occurs(raster, 0), has_black = raster->black != NO_VALUE && occurs(raster, raster->black),
           is_clear = TRUE;
  if (has_black && raster->black != 0) {
    mask->value = has_zero && runs_round(raster, 0) ? 0 : raster->black;
    is_clear = !has_zero || (role != HS_OUTLINE_WALLS && runs_round(raster, mask->value));
  } else if (!has_zero) {
    guint32 corners[] = {raster->values[0], raster_at(raster, raster->width - 1, raster->height - 1)},
            candidate = corners[!runs_round(raster, corners[0])];
    is_clear = !runs_round(raster, candidate) || count_pixels(with_ground(raster, candidate)) < MIN_REGION_PIXELS;
    mask->value = is_clear ? 0 : candidate;
  }
  if (!is_clear)
    mask->doubt =
        g_strdup_printf("the pixels of value %u, which %s, were taken for the ground; to take them for the "
                        "shape, set the shape's key label to %u",
                        mask->value, mask->value == raster->black ? "are black" : "run round the border", mask->value);
}

/* A chamber may well fill most of the picture, but a drop or an obstacle that runs round it is more likely a ground. */
static gboolean check_ground(Mask *mask, HsOutlineRole role, GError **error) {
  Window inside;
  int frame = role == HS_OUTLINE_WALLS ? 0 : find_frame(mask->raster, mask->value, &inside);
  double share = border_share(*mask);
  if (role != HS_OUTLINE_WALLS && (share > MOST_OF_BORDER || is_thin(mask->raster, frame)))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the pixels that are not %u run round the image's border%s, as a background does; if the drops are "
                   "black, set the shape's key label to %u, and otherwise to their value, such as %u",
                   mask->value, frame ? ", inside a frame" : "", mask->value, some_value(mask));
  if (!mask->doubt && (frame || share > MUCH_OF_BORDER))
    mask->doubt = g_strdup_printf("the pixels that are not %u were taken for the %s, though they %s; if they are the "
                                  "ground, set the shape's key label to %u, and if not, to their value, such as %u",
                                  mask->value, role == HS_OUTLINE_WALLS ? "chamber" : "shape",
                                  frame ? "could be a white ground in a frame" : "cover much of the image's border",
                                  mask->value, some_value(mask));
  return TRUE;
}

/* A transparent pixel has the label 0, unless opaque ones have. */
static void choose_label(Mask *mask, guint32 label) {
  const Raster *raster = mask->raster;
  Window inside;
  *mask = with_value(raster, label == 0 && !occurs(raster, 0) ? TRANSPARENT : label);
  if (is_thin(raster, find_frame(raster, mask->value, &inside))) {
    mask->window = inside;
    mask->doubt = g_strdup("the frame round the picture has the shape's label, and was left out");
  }
}

gboolean mask_choose(const Raster *raster, int label, HsOutlineRole role, Mask *mask, GError **error) {
  *mask = with_ground(raster, 0);
  if (label != ANY_LABEL) {
    choose_label(mask, label);
    return TRUE;
  }
  if (occurs(raster, TRANSPARENT))
    choose_on_transparent(mask);
  else
    choose_ground(mask, role);
  return check_neighbours(mask, error) && (occurs(raster, TRANSPARENT) || check_ground(mask, role, error));
}
