/* Reads PNG with libpng. The library's simplified interface is not used, because its gamma correction would change the
 * labels. */
#include "raster.h"

#include <png.h>
#include <string.h>

typedef struct {
  const guint8 *bytes;
  gsize left;
  Raster *raster;
  guint8 *pixels;
  GError **error;
} Reader;

static void read_bytes(png_structp png, png_bytep data, size_t length) {
  Reader *reader = png_get_io_ptr(png);
  if (length > reader->left)
    png_error(png, "it ends too soon");
  memcpy(data, reader->bytes, length);
  reader->bytes += length;
  reader->left -= length;
}

static void on_error(png_structp png, png_const_charp message) {
  Reader *reader = png_get_error_ptr(png);
  hs_fail(reader->error, HS_ERROR_INPUT, "the PNG file is damaged: %s", message);
  png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) {}

/* On an error, libpng returns to the setjmp() here, so everything that must be freed is kept in `reader`. */
static gboolean decode(png_structp png, png_infop info, Reader *reader) {
  if (setjmp(png_jmpbuf(png)))
    return FALSE;
  png_set_read_fn(png, reader, read_bytes);
  png_read_info(png, info);
  Raster *raster = reader->raster =
      raster_new(png_get_image_width(png, info), png_get_image_height(png, info), reader->error);
  if (!raster)
    return FALSE;
  png_set_packing(png);
  int n_passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  gsize row_bytes = png_get_rowbytes(png, info);
  reader->pixels = g_malloc0_n(raster->height, row_bytes);
  for (int row = 0; row < n_passes * raster->height; row++)
    png_read_row(png, reader->pixels + (row % raster->height) * row_bytes, NULL);

  int n_samples = png_get_channels(png, info), bits = png_get_bit_depth(png, info);
  const guint8 *byte = reader->pixels;
  for (int i = 0; i < raster->width * raster->height; i++) {
    guint32 samples[MAX_SAMPLES] = {0};
    for (int k = 0; k < n_samples; k++, byte += bits / 8)
      samples[k] = bits == 16 ? byte[0] << 8 | byte[1] : byte[0];
    raster->values[i] = raster_value(samples, n_samples, bits);
  }
  return TRUE;
}

Raster *raster_from_png(const guint8 *bytes, gsize length, GError **error) {
  Reader reader = {.bytes = bytes, .left = length, .error = error};
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning);
  png_infop info = png_create_info_struct(png);
  if (!decode(png, info, &reader))
    g_clear_pointer(&reader.raster, raster_free);
  png_destroy_read_struct(&png, &info, NULL);
  g_free(reader.pixels);
  return reader.raster;
}
