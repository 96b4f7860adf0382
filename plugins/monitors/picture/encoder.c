#include "encoder.h"

#include <png.h>

enum { BITS_PER_CHANNEL = 8, FASTEST_COMPRESSION = 1 };

static void append(png_structp png, png_bytep data, size_t length) {
  g_byte_array_append(png_get_io_ptr(png), data, (guint)length);
}

static void flush(png_structp png) {}

/* Writing to memory can fail only for lack of it. libpng then returns to the setjmp() here. */
static gboolean write_image(png_structp png, png_infop info, cairo_surface_t *image, GByteArray *bytes) {
  if (setjmp(png_jmpbuf(png)))
    return FALSE;
  int height = cairo_image_surface_get_height(image);
  png_set_write_fn(png, bytes, append, flush);
  png_set_IHDR(png, info, cairo_image_surface_get_width(image), height, BITS_PER_CHANNEL, PNG_COLOR_TYPE_RGB,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_NONE);
  png_set_compression_level(png, FASTEST_COMPRESSION);
  png_write_info(png, info);
  /* Cairo keeps a pixel as the 32-bit integer 0x00RRGGBB. */
  png_set_filler(png, 0, G_BYTE_ORDER == G_LITTLE_ENDIAN ? PNG_FILLER_AFTER : PNG_FILLER_BEFORE);
  if (G_BYTE_ORDER == G_LITTLE_ENDIAN)
    png_set_bgr(png);
  for (gsize row = 0; row < (gsize)height; row++)
    png_write_row(png, cairo_image_surface_get_data(image) + row * cairo_image_surface_get_stride(image));
  png_write_end(png, info);
  return TRUE;
}

cairo_status_t encode_png(cairo_surface_t *image, GByteArray *bytes) {
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
  png_infop info = png_create_info_struct(png);
  gboolean written = info && write_image(png, info, image, bytes);
  png_destroy_write_struct(&png, &info);
  return written ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}
