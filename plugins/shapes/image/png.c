/* Reads PNG with libpng. The library's simplified interface is not used, because its gamma correction would change the
 * labels. */
#include "picture.h"

#include <png.h>
#include <string.h>

typedef struct {
  const guint8 *bytes;
  gsize left;
  Picture *picture;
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

static guint32 exif_number(const guint8 *exif, gsize at, int n_bytes) {
  guint32 number = 0;
  for (int k = 0; k < n_bytes; k++)
    number = number << 8 | exif[at + (*exif == 'M' ? k : n_bytes - 1 - k)];
  return number;
}

/* Exif data are laid out as a TIFF file is: a header with the place of a directory, which lists the tags. */
static int read_orientation(png_structp png, png_infop info) {
  enum { HEADER_BYTES = 8, ENTRY_BYTES = 12, VALUE_IN_ENTRY = 8, ORIENTATION_TAG = 274 };
  png_uint_32 length = 0;
  png_bytep exif = NULL;
  if (!png_get_eXIf_1(png, info, &length, &exif) || length < HEADER_BYTES || exif_number(exif, 4, 4) > length - 2)
    return 1;
  gsize at = exif_number(exif, 4, 4) + 2;
  for (guint32 left = exif_number(exif, at - 2, 2); left > 0 && at + ENTRY_BYTES <= length; left--, at += ENTRY_BYTES)
    if (exif_number(exif, at, 2) == ORIENTATION_TAG)
      return (int)exif_number(exif, at + VALUE_IN_ENTRY, 2);
  return 1;
}

static guint32 black_index(png_structp png, png_infop info) {
  png_colorp palette = NULL;
  int n_colours = 0;
  png_get_PLTE(png, info, &palette, &n_colours);
  for (int k = 0; k < n_colours; k++)
    if (!palette[k].red && !palette[k].green && !palette[k].blue)
      return k;
  return NO_VALUE;
}

/* The chunk tRNS gives each index of a palette an opacity, or else makes one colour transparent. */
static guint32 opacity_by_chunk(png_structp png, png_infop info, const guint32 *pixel) {
  png_bytep opacities = NULL;
  png_color_16p key = NULL;
  int n_opacities = 0, type = png_get_color_type(png, info);
  png_get_tRNS(png, info, &opacities, &n_opacities, &key);
  if (type == PNG_COLOR_TYPE_PALETTE)
    return (int)*pixel < n_opacities ? opacities[*pixel] : G_MAXUINT8;
  if (type == PNG_COLOR_TYPE_GRAY)
    return *pixel != key->gray;
  return pixel[0] != key->red || pixel[1] != key->green || pixel[2] != key->blue;
}

static void describe(png_structp png, png_infop info, Picture *picture) {
  int type = png_get_color_type(png, info), unit = 0;
  picture->colours = type != PNG_COLOR_TYPE_PALETTE && type & PNG_COLOR_MASK_COLOR ? RGB : GREY;
  picture->alpha = picture->n_samples > count_colour_samples(picture->colours) ? picture->n_samples - 1 : -1;
  picture->black = type == PNG_COLOR_TYPE_PALETTE ? black_index(png, info) : 0;
  picture->orientation = read_orientation(png, info);
  png_uint_32 along_x = 0, along_y = 0; /* pixels in a unit of length */
  if (png_get_pHYs(png, info, &along_x, &along_y, &unit) && along_x && along_y)
    picture->pixel = hs_vec2(1.0 / along_x, 1.0 / along_y);
}

/* On an error, libpng returns to the setjmp() here, so everything that must be freed is kept in `reader`. */
static gboolean decode(png_structp png, png_infop info, Reader *reader) {
  if (setjmp(png_jmpbuf(png)))
    return FALSE;
  png_set_read_fn(png, reader, read_bytes);
  png_read_info(png, info);
  png_set_packing(png);
  int n_passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  int n_stored = png_get_channels(png, info), bits = png_get_bit_depth(png, info);
  gboolean has_chunk = png_get_valid(png, info, PNG_INFO_tRNS) != 0;
  Picture *picture = reader->picture = picture_new(png_get_image_width(png, info), png_get_image_height(png, info),
                                                   n_stored + has_chunk, bits, reader->error);
  if (!picture)
    return FALSE;
  describe(png, info, picture);
  gsize row_bytes = png_get_rowbytes(png, info);
  reader->pixels = g_malloc0_n(picture->height, row_bytes);
  for (int row = 0; row < n_passes * picture->height; row++)
    png_read_row(png, reader->pixels + (row % picture->height) * row_bytes, NULL);

  const guint8 *byte = reader->pixels;
  for (int i = 0; i < picture->width * picture->height; i++) {
    guint32 *pixel = picture_pixel(picture, i);
    for (int k = 0; k < n_stored; k++, byte += bits / 8)
      pixel[k] = bits == 16 ? byte[0] << 8 | byte[1] : byte[0];
    if (has_chunk)
      pixel[n_stored] = opacity_by_chunk(png, info, pixel);
  }
  return TRUE;
}

Picture *picture_from_png(const guint8 *bytes, gsize length, GError **error) {
  Reader reader = {.bytes = bytes, .left = length, .error = error};
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning);
  png_infop info = png_create_info_struct(png);
  if (!decode(png, info, &reader))
    g_clear_pointer(&reader.picture, picture_free);
  png_destroy_read_struct(&png, &info, NULL);
  g_free(reader.pixels);
  return reader.picture;
}
