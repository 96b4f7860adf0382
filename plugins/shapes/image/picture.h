/* A picture: the samples of a PNG or TIFF image as they are stored, and what the file says about showing them. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

enum { MAX_IMAGE_BYTES = 256 << 20, MAX_IMAGE_PIXELS = 50000000, MAX_IMAGE_SAMPLES = 200000000 };

/* What the first samples of a pixel mean. A grey level may also be an index into a palette. */
typedef enum { GREY, RGB, CMYK } ColourSpace;

/* Stands for no value, as no sample is above G_MAXINT. */
#define NO_VALUE G_MAXUINT32

typedef struct {
  int width, height, n_samples, bits;
  guint32 *samples; /* pixel by pixel, in the order of the file's rows */
  ColourSpace colours;
  int alpha;       /* which sample is the opacity, or -1 */
  int channel;     /* which sample the user has chosen, or -1 */
  guint32 black;   /* the grey level that a viewer shows as black, or NO_VALUE */
  int orientation; /* from 1 to 8, as in TIFF and Exif */
  HsVec2 pixel;    /* the size of a stored pixel; only its proportions, unless `is_calibrated` */
  gboolean is_calibrated;
} Picture;

/* Which image of a file the user wants. Each counts from 1, and is 0 if the user has not chosen. */
typedef struct {
  int page, channel;
} Selection;

Picture *picture_parse(const guint8 *bytes, gsize length, Selection selection, GError **error);
void picture_free(Picture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Picture, picture_free)

static inline guint32 *picture_pixel(const Picture *picture, gsize index) {
  return picture->samples + index * picture->n_samples;
}

static inline int count_colour_samples(ColourSpace colours) { return colours == GREY ? 1 : colours == RGB ? 3 : 4; }

/* For the readers of the two formats. */
Picture *picture_new(guint32 width, guint32 height, int n_samples, int bits, GError **error);
Picture *picture_from_png(const guint8 *bytes, gsize length, GError **error);
/* Turns to the selected page, and leaves in `selection` the channel that is wanted of that page. */
Picture *picture_from_tiff(const guint8 *bytes, gsize length, Selection *selection, GError **error);
