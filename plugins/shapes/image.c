/* Drops and holes from a mask: a binary or labelled image, as segmentation tools write it. */
#include "image/contours.h"

#include <heleshaw/shape.h>
#include <heleshaw/text.h>

typedef struct {
  const char *file;
  double scale, label;
  int page;
  HsLog *log;
} Image;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Image *self = data;
  self->log = hs_setup_log(setup);
  return isnan(self->label) || self->label == round(self->label) ||
         hs_setup_fail(setup, "label", error, "label must be a whole number");
}

/* Regions that cover over three quarters of the image's border are more likely the background than the fluid. */
static gboolean covers_most_of_border(const Raster *raster, const Contours *contours) {
  return contours->n_border_sides > 3 * (raster->width + raster->height) / 2;
}

static gboolean check_contours(const Image *self, const Raster *raster, const Contours *contours, GError **error) {
  if (contours->loops->len == 0)
    return hs_fail(error, HS_ERROR_INPUT, "no region of %d pixels or more has %s", MIN_REGION_PIXELS,
                   isnan(self->label) ? "a value other than 0" : "that label");
  if (isnan(self->label) && covers_most_of_border(raster, contours))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the pixels that are not 0 run round the image's border, as a background does; if the drops are "
                   "black, set the shape's key label to 0");
  g_autofree char *speck_topic = g_strconcat("specks of ", self->file, NULL),
                  *border_topic = g_strconcat("border of ", self->file, NULL);
  if (contours->n_specks)
    hs_warn(self->log, speck_topic, "%s: specks and pinholes of under %d pixels were left out, %d of them", self->file,
            MIN_REGION_PIXELS, contours->n_specks);
  if (contours->n_border_sides)
    hs_warn(self->log, border_topic, "%s: the fluid meets the image's border along %d pixels, and is cut off there",
            self->file, contours->n_border_sides);
  return TRUE;
}

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Image *self = data;
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(self->file, MAX_IMAGE_BYTES, &length, error);
  if (!bytes)
    return FALSE;
  g_autoptr(Raster) raster = raster_parse((const guint8 *)bytes, length, self->page, error);
  Contours contours = {0};
  gboolean traced = raster &&
                    contours_trace(raster, isnan(self->label) ? ANY_LABEL : (int)self->label, &contours, error) &&
                    check_contours(self, raster, &contours, error);
  g_autoptr(GPtrArray) loops = contours.loops;
  if (!traced) {
    g_prefix_error(error, "%s: ", self->file);
    return FALSE;
  }
  for (guint l = 0; l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    for (guint i = 0; i < loop->len; i++)
      g_array_index(loop, HsVec2, i) = hs_scale(self->scale, g_array_index(loop, HsVec2, i));
  }
  hs_outline_add_pixel_loops(outline, loops, self->scale);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Image, file, FILE, "a PNG or TIFF mask, in which the background is 0", .required = TRUE),
    HS_PARAM(Image, scale, REAL, "the size of a pixel", .fallback = "1", .range = "[1e-30, 1e20]"),
    HS_PARAM(Image, label, REAL, "the value of the fluid's pixels; without it, all that are not 0",
             .range = "[0, 2147483647]"),
    HS_PARAM(Image, page, INTEGER, "which image of a TIFF stack, counted from 1", .range = "[1, 65535]"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "image", operations, .summary = "drops and holes from a binary or labelled image",
          .size = sizeof(Image), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
