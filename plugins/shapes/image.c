/* Drops and holes from a mask: a binary or labelled image, as segmentation tools write it. */
#include "image/contours.h"

#include <heleshaw/text.h>

/* Pixels are square if their sides differ by less than this fraction, since a file may round their sizes. */
static const double SQUARE_TOLERANCE = 1e-3;

typedef struct {
  const char *file;
  HsPair scale;
  double label;
  int page, channel;
  gboolean curved;
  HsLog *log;
} Image;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Image *self = data;
  self->log = hs_setup_log(setup);
  return isnan(self->label) || self->label == round(self->label) ||
         hs_setup_fail(setup, "label", error, "label must be a whole number");
}

static void G_GNUC_PRINTF(3, 4) warn(const Image *self, const char *subject, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *message = g_strdup_vprintf(format, arguments),
                  *topic = g_strconcat(subject, " of ", self->file, NULL);
  va_end(arguments);
  hs_warn(self->log, topic, "%s: %s", self->file, message);
}

/* One number is a pixel's width, and the file then gives the pixel's proportions. */
static gboolean find_pixel(const Image *self, const Raster *raster, HsVec2 *pixel, GError **error) {
  double aspect = raster->pixel.y / raster->pixel.x;
  *pixel = self->scale.choice >= 0 ? raster->pixel : self->scale.numbers;
  if (self->scale.is_one_number && fabs(aspect - 1) > SQUARE_TOLERANCE) {
    pixel->y *= aspect;
    warn(self, "pixels",
         "the file says that its pixels are not square, so they were taken as %g wide and %g high; set the shape's key "
         "scale to [width, height]%s to choose yourself",
         pixel->x, pixel->y, raster->is_calibrated ? ", or to file," : "");
  }
  return self->scale.choice < 0 || raster->is_calibrated ||
         hs_fail(error, HS_ERROR_INPUT,
                 "scale is 'file', and the file has no size of a pixel in ImageJ's or OME's tags; give it as a number");
}

static gboolean check_contours(const Image *self, const Mask *mask, const Contours *contours, HsOutlineRole role,
                               GError **error) {
  static const char *const at_border[] = {
      [HS_OUTLINE_SHAPE] = "the fluid", [HS_OUTLINE_WALLS] = "the chamber", [HS_OUTLINE_OBSTACLE] = "the obstacle"};
  if (contours->loops->len == 0) {
    g_autofree char *values = describe_values(mask->raster);
    return hs_fail(error, HS_ERROR_INPUT, "no region of %d pixels or more %s; %s", MIN_REGION_PIXELS,
                   isnan(self->label) ? "stands out from the ground" : "has that label", values);
  }
  if (mask->doubt)
    warn(self, "ground", "%s", mask->doubt);
  if (contours->n_specks)
    warn(self, "specks", "specks and pinholes of under %d pixels were left out, %d of them", MIN_REGION_PIXELS,
         contours->n_specks);
  if (contours->n_border_sides)
    warn(self, "border", "%s meets the image's border along %d pixels, and is cut off there", at_border[role],
         contours->n_border_sides);
  return TRUE;
}

static gboolean add_picture(const Image *self, const Picture *picture, HsOutline *outline, GError **error) {
  g_autoptr(Raster) raster = raster_from_picture(picture);
  g_auto(Mask) mask = {0};
  Contours contours = {0};
  HsOutlineRole role = hs_outline_role(outline);
  HsVec2 pixel = {0, 0};
  gboolean traced = find_pixel(self, raster, &pixel, error) &&
                    mask_choose(raster, isnan(self->label) ? ANY_LABEL : (int)self->label, role, &mask, error) &&
                    contours_trace(&mask, &contours, error) && check_contours(self, &mask, &contours, role, error);
  g_autoptr(GPtrArray) loops = contours.loops;
  if (!traced)
    return FALSE;
  hs_outline_add_traced_loops(outline, loops, pixel, role != HS_OUTLINE_SHAPE && !self->curved);
  hs_outline_note_mask(outline, self->file, raster->height);
  return TRUE;
}

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Image *self = data;
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(self->file, MAX_IMAGE_BYTES, &length, error);
  if (!bytes)
    return FALSE;
  g_autoptr(Picture) picture =
      picture_parse((const guint8 *)bytes, length, (Selection){.page = self->page, .channel = self->channel}, error);
  if (picture && add_picture(self, picture, outline, error))
    return TRUE;
  g_prefix_error(error, "%s: ", self->file);
  return FALSE;
}

static const HsParam parameters[] = {
    HS_PARAM(Image, file, FILE, "a PNG or TIFF mask, whose ground is black or transparent", .required = TRUE),
    HS_PARAM(Image, scale, PAIR, "a pixel's width, or its width and height, or file for the size in the file's tags",
             .fallback = "1", .range = "[1e-30, 1e20]", .choices = "file"),
    HS_PARAM(Image, label, REAL, "the value of the shape's pixels; without it, all but the ground",
             .range = "[0, 2147483647]"),
    HS_PARAM(Image, page, INTEGER, "which image of a TIFF stack, counted from 1", .range = "[1, 65535]"),
    HS_PARAM(Image, channel, INTEGER, "which channel of the image, counted from 1", .range = "[1, 65535]"),
    HS_PARAM(Image, curved, BOOLEAN, "smooth a wall or an obstacle all round, without keeping its edges and corners",
             .fallback = "false", .former = "true"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "image", operations, .summary = "drops and holes from a binary or labelled image",
          .size = sizeof(Image), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
