#include "raster.h"

static guint32 colour_value(guint32 red, guint32 green, guint32 blue, int bits) {
  if (red == green && red == blue)
    return red;
  int excess = CLAMP(bits - 8, 0, 8);
  return MAX((red >> excess << 16 | green >> excess << 8 | blue >> excess) & G_MAXINT, 1);
}

static guint32 value_of(const Picture *picture, const guint32 *pixel) {
  if (picture->channel >= 0 || picture->colours == GREY)
    return pixel[MAX(picture->channel, 0)];
  if (picture->colours == RGB)
    return colour_value(pixel[0], pixel[1], pixel[2], picture->bits);
  guint64 full = (G_GUINT64_CONSTANT(1) << MIN(picture->bits, 31)) - 1;
  guint32 light[3] = {0};
  for (int k = 0; k < 3; k++)
    light[k] = (full - MIN(pixel[k], full)) * (full - MIN(pixel[3], full)) / full;
  return colour_value(light[0], light[1], light[2], picture->bits);
}

static guint32 opacity_of(const Picture *picture, int index) { return picture_pixel(picture, index)[picture->alpha]; }

/* Lists a pixel's neighbours, and returns their number. */
static int list_neighbours(const Picture *picture, int index, int neighbours[8]) {
  int x = index % picture->width, y = index / picture->width, count = 0;
  for (int row = MAX(y - 1, 0); row <= MIN(y + 1, picture->height - 1); row++)
    for (int column = MAX(x - 1, 0); column <= MIN(x + 1, picture->width - 1); column++)
      if (row != y || column != x)
        neighbours[count++] = row * picture->width + column;
  return count;
}

/* The pixels that are joined to `seed` and not wholly transparent. They are marked in `seen`. */
static void list_region(const Picture *picture, int seed, guint8 *seen, GArray *region) {
  g_array_append_vals(g_array_set_size(region, 0), &seed, 1);
  seen[seed] = TRUE;
  for (guint k = 0; k < region->len; k++) {
    int neighbours[8] = {0}, count = list_neighbours(picture, g_array_index(region, int, k), neighbours);
    for (const int *other = neighbours; other < neighbours + count; other++)
      if (!seen[*other] && opacity_of(picture, *other)) {
        seen[*other] = TRUE;
        g_array_append_vals(region, other, 1);
      }
  }
}

/* The pixel that is reached by climbing to ever more opaque neighbours. */
static int climb(const Picture *picture, int index) {
  enum { MOST_STEPS = 32 };
  for (int step = 0, from = -1; step < MOST_STEPS && from != index; step++) {
    int neighbours[8] = {0}, count = list_neighbours(picture, from = index, neighbours);
    for (int k = 0; k < count; k++)
      index = opacity_of(picture, neighbours[k]) > opacity_of(picture, index) ? neighbours[k] : index;
  }
  return index;
}

/* On a soft edge the opacity is the part of the pixel that the region covers, so the region ends at half of its full
 * opacity. The colours there are poorly rounded, and are replaced by those further in. */
static void read_opaque_values(const Picture *picture, guint32 *values) {
  int n_pixels = picture->width * picture->height;
  g_autofree guint8 *seen = g_new0(guint8, n_pixels);
  g_autoptr(GArray) region = g_array_new(FALSE, FALSE, sizeof(int));
  for (int seed = 0; seed < n_pixels; seed++) {
    if (!opacity_of(picture, seed))
      values[seed] = TRANSPARENT;
    if (seen[seed] || !opacity_of(picture, seed))
      continue;
    list_region(picture, seed, seen, region);
    const int *pixels = (const int *)region->data;
    guint32 full = 0;
    for (guint k = 0; k < region->len; k++)
      full = MAX(full, opacity_of(picture, pixels[k]));
    for (guint k = 0; k < region->len; k++) {
      guint32 opacity = opacity_of(picture, pixels[k]);
      values[pixels[k]] =
          2 * opacity < full
              ? TRANSPARENT
              : value_of(picture, picture_pixel(picture, opacity < full ? climb(picture, pixels[k]) : pixels[k]));
    }
  }
}

/* The orientations from 5 to 8 store the columns as rows. */
static void turn_upright(const Picture *picture, const guint32 *stored, Raster *raster) {
  int orientation = picture->orientation >= 1 && picture->orientation <= 8 ? picture->orientation : 1;
  gboolean transposed = orientation >= 5, from_right = orientation % 4 >= 2, from_top = (orientation - 1) % 4 < 2;
  raster->width = transposed ? picture->height : picture->width;
  raster->height = transposed ? picture->width : picture->height;
  raster->pixel = transposed ? hs_vec2(picture->pixel.y, picture->pixel.x) : picture->pixel;
  for (int y = 0; y < raster->height; y++)
    for (int x = 0; x < raster->width; x++) {
      gsize across = from_right ? raster->width - 1 - x : x, down = from_top ? raster->height - 1 - y : y;
      raster->values[(gsize)y * raster->width + x] =
          stored[transposed ? across * picture->width + down : down * picture->width + across];
    }
}

Raster *raster_from_picture(const Picture *picture) {
  int n_pixels = picture->width * picture->height;
  g_autofree guint32 *stored = g_new0(guint32, n_pixels);
  if (picture->alpha >= 0 && picture->channel < 0)
    read_opaque_values(picture, stored);
  else
    for (int i = 0; i < n_pixels; i++)
      stored[i] = value_of(picture, picture_pixel(picture, i));
  Raster *raster = g_new(Raster, 1);
  *raster = (Raster){.values = g_new0(guint32, n_pixels),
                     .black = picture->black,
                     .is_calibrated = picture->is_calibrated,
                     .is_colour = picture->colours != GREY && picture->channel < 0};
  turn_upright(picture, stored, raster);
  return raster;
}

void raster_free(Raster *raster) {
  g_free(raster->values);
  g_free(raster);
}
