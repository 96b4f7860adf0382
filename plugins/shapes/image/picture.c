#include "picture.h"

#include "../formats.h"

Picture *picture_new(guint32 width, guint32 height, int n_samples, int bits, GError **error) {
  guint64 n_pixels = (guint64)width * height;
  if (n_pixels == 0 || n_pixels > MAX_IMAGE_PIXELS || n_pixels * n_samples > MAX_IMAGE_SAMPLES) {
    hs_fail(error, HS_ERROR_INPUT,
            "the image is %u by %u, and must have between 1 and the limit of %d pixels, with at most %d samples in all",
            width, height, MAX_IMAGE_PIXELS, MAX_IMAGE_SAMPLES);
    return NULL;
  }
  Picture *picture = g_new(Picture, 1);
  *picture = (Picture){.width = (int)width,
                       .height = (int)height,
                       .n_samples = n_samples,
                       .bits = bits,
                       .samples = g_new0(guint32, n_pixels * n_samples),
                       .alpha = -1,
                       .channel = -1,
                       .orientation = 1,
                       .pixel = {1, 1}};
  return picture;
}

void picture_free(Picture *picture) {
  g_free(picture->samples);
  g_free(picture);
}

static gboolean is_empty(const Picture *picture, int sample) {
  for (int i = 0; i < picture->width * picture->height; i++)
    if (picture_pixel(picture, i)[sample])
      return FALSE;
  return TRUE;
}

static gboolean are_equal(const Picture *picture, int sample, int other) {
  for (int i = 0; i < picture->width * picture->height; i++)
    if (picture_pixel(picture, i)[sample] != picture_pixel(picture, i)[other])
      return FALSE;
  return TRUE;
}

/* The samples of a grey picture are separate channels, but for its alpha. The user need not choose between channels
 * that are empty or the same. */
static gboolean choose_channel(Picture *picture, int channel, GError **error) {
  if (channel > picture->n_samples)
    return hs_fail(error, HS_ERROR_INPUT, "channel is %d, and the image has %d", channel, picture->n_samples);
  if (channel)
    picture->channel = channel - 1;
  if (picture->channel >= 0 || picture->colours != GREY || picture->n_samples - (picture->alpha >= 0) == 1)
    return TRUE;
  for (int sample = 0; sample < picture->n_samples; sample++) {
    if (sample == picture->alpha || is_empty(picture, sample))
      continue;
    if (picture->channel < 0)
      picture->channel = sample;
    else if (!are_equal(picture, sample, picture->channel))
      return hs_fail(error, HS_ERROR_INPUT,
                     "the image has %d channels, or frames stored as channels; choose one with the shape's key "
                     "channel, counted from 1",
                     picture->n_samples);
  }
  return TRUE;
}

Picture *picture_parse(const guint8 *bytes, gsize length, Selection selection, GError **error) {
  g_autoptr(Picture) picture = NULL;
  if (starts_with(bytes, length, "II") || starts_with(bytes, length, "MM"))
    picture = picture_from_tiff(bytes, length, &selection, error);
  else if (!starts_with(bytes, length, "\x89PNG")) {
    if (refuse_known_format(bytes, length, error))
      hs_fail(error, HS_ERROR_INPUT, "this is neither a PNG nor a TIFF file; an outline needs type: points");
  } else if (selection.page > 1)
    hs_fail(error, HS_ERROR_INPUT, "only a TIFF file has pages");
  else
    picture = picture_from_png(bytes, length, error);
  return picture && choose_channel(picture, selection.channel, error) ? g_steal_pointer(&picture) : NULL;
}
