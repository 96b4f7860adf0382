/* Reads TIFF with libtiff, in any compression that the library knows. A "block" is a strip or a tile of the image. */
#include "description.h"
#include "picture.h"

#include <math.h>
#include <string.h>
#include <tiffio.h>

enum { MAX_BLOCK_BYTES = 512 << 20 };

typedef struct {
  const guint8 *bytes;
  toff_t length, at;
  char first_error[256]; /* as libtiff reports it */
} Source;

static tmsize_t read_bytes(thandle_t handle, void *data, tmsize_t size) {
  Source *source = handle;
  toff_t n = source->at < source->length ? MIN((toff_t)size, source->length - source->at) : 0;
  if (n > 0)
    memcpy(data, source->bytes + source->at, n);
  source->at += n;
  return (tmsize_t)n;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence) {
  Source *source = handle;
  return source->at = offset + (whence == SEEK_CUR ? source->at : whence == SEEK_END ? source->length : 0);
}

static toff_t size_of(thandle_t handle) { return ((Source *)handle)->length; }
static tmsize_t write_nothing(thandle_t handle, void *data, tmsize_t size) { return 0; }
static int close_nothing(thandle_t handle) { return 0; }

static int G_GNUC_PRINTF(4, 0)
    on_error(TIFF *tiff, void *data, const char *module, const char *format, va_list arguments) {
  Source *source = data;
  if (!*source->first_error)
    g_vsnprintf(source->first_error, sizeof source->first_error, format, arguments);
  return 1;
}

static int on_warning(TIFF *tiff, void *data, const char *module, const char *format, va_list arguments) { return 1; }

typedef struct {
  guint32 width, height, block_width, block_height;
  guint16 bits, n_samples, format, planes;
} Layout;

static gboolean read_layout(TIFF *tiff, Layout *layout, GError **error) {
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &layout->width);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &layout->height);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &layout->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &layout->n_samples);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &layout->format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &layout->planes);
  layout->block_width = layout->width;
  if (TIFFIsTiled(tiff)) {
    TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &layout->block_width);
    TIFFGetField(tiff, TIFFTAG_TILELENGTH, &layout->block_height);
  } else {
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &layout->block_height);
    layout->block_height = MIN(layout->block_height, layout->height);
  }
  int bits = layout->bits;
  gboolean known_size = layout->format == SAMPLEFORMAT_IEEEFP ? bits == 32 || bits == 64
                                                              : bits > 0 && bits <= 64 && (bits & (bits - 1)) == 0;
  return (known_size && layout->n_samples > 0) ||
         hs_fail(error, HS_ERROR_INPUT,
                 "its samples have %d bits, in a form that is not read; save the mask with 8 or 16 bits", bits);
}

/* Returns FALSE for a value that cannot be a label, because it is negative, too large or not an integer. */
static gboolean read_sample(const Layout *layout, const guint8 *row, gsize index, guint32 *sample) {
  union {
    guint8 u8;
    guint16 u16;
    guint32 u32;
    guint64 u64;
    float f32;
    double f64;
  } stored = {.u64 = 0};
  int bits = layout->bits;
  if (bits < 8)
    stored.u8 = row[index * bits / 8] >> (8 - bits - index * bits % 8) & ((1 << bits) - 1);
  else
    memcpy(&stored, row + index * (bits / 8), bits / 8);
  double value = bits <= 8 ? stored.u8 : bits == 16 ? stored.u16 : bits == 32 ? stored.u32 : (double)stored.u64;
  if (layout->format == SAMPLEFORMAT_IEEEFP)
    value = bits == 32 ? stored.f32 : stored.f64;
  gboolean negative = value < 0 || (layout->format == SAMPLEFORMAT_INT && value >= ldexp(1, bits - 1));
  gboolean is_label = !negative && value <= G_MAXINT && value == round(value);
  *sample = is_label ? (guint32)value : 0;
  return is_label;
}

/* A block holds every sample of its pixels, or if the samples are stored in planes, one of them. */
typedef struct {
  guint8 *bytes;
  gsize row_bytes;
  guint32 left, top;
  int first_sample, n_samples;
} Block;

static gboolean copy_block(const Layout *layout, const Block *block, Picture *picture, GError **error) {
  for (guint32 y = block->top; y - block->top < layout->block_height && y < layout->height; y++)
    for (guint32 x = block->left; x - block->left < layout->block_width && x < layout->width; x++)
      for (int k = 0; k < block->n_samples; k++) {
        int sample = block->first_sample + k;
        if (!read_sample(layout, block->bytes + (y - block->top) * block->row_bytes,
                         (gsize)(x - block->left) * block->n_samples + k,
                         picture_pixel(picture, (gsize)y * layout->width + x) + sample) &&
            (picture->channel < 0 || picture->channel == sample))
          return hs_fail(
              error, HS_ERROR_INPUT,
              "the pixel in column %u of row %u is no label, which is a whole number from 0; threshold the image first",
              x, y);
      }
  return TRUE;
}

/* Returns FALSE without setting `error` if libtiff fails or the size of a block is invalid. */
static gboolean read_samples(TIFF *tiff, const Layout *layout, Picture *picture, GError **error) {
  Block block = {.n_samples = layout->planes == PLANARCONFIG_CONTIG ? layout->n_samples : 1};
  block.row_bytes = ((gsize)layout->block_width * block.n_samples * layout->bits + 7) / 8;
  if (block.row_bytes == 0 || layout->block_height == 0 || layout->block_height > MAX_BLOCK_BYTES / block.row_bytes)
    return FALSE;
  g_autofree guint8 *bytes = block.bytes = g_malloc0(block.row_bytes * layout->block_height);
  for (; block.first_sample < layout->n_samples; block.first_sample += block.n_samples)
    for (guint64 top = 0; top < layout->height; top += layout->block_height)
      for (guint64 left = 0; left < layout->width; left += layout->block_width) {
        block.left = left;
        block.top = top;
        tmsize_t size = (tmsize_t)(block.row_bytes * MIN(layout->block_height, layout->height - top));
        tmsize_t got =
            TIFFIsTiled(tiff)
                ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, block.first_sample), bytes, size)
                : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, block.first_sample), bytes, size);
        if (got < size || !copy_block(layout, &block, picture, error))
          return FALSE;
      }
  return TRUE;
}

static guint32 black_index(TIFF *tiff, int bits) {
  guint16 *red = NULL, *green = NULL, *blue = NULL;
  for (int k = 0; bits <= 16 && k < 1 << bits && TIFFGetField(tiff, TIFFTAG_COLORMAP, &red, &green, &blue); k++)
    if (!red[k] && !green[k] && !blue[k])
      return k;
  return NO_VALUE;
}

static gboolean read_colours(TIFF *tiff, Picture *picture, GError **error) {
  guint16 photometric = PHOTOMETRIC_MINISBLACK, n_extra = 0, *extra = NULL;
  TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
  picture->colours = photometric == PHOTOMETRIC_RGB ? RGB : photometric == PHOTOMETRIC_SEPARATED ? CMYK : GREY;
  if (photometric > PHOTOMETRIC_SEPARATED || picture->n_samples < count_colour_samples(picture->colours))
    return hs_fail(error, HS_ERROR_INPUT, "its colour space is %s, which is not read; save the mask in grey or RGB",
                   photometric == PHOTOMETRIC_YCBCR                                         ? "YCbCr"
                   : photometric >= PHOTOMETRIC_CIELAB && photometric <= PHOTOMETRIC_ITULAB ? "Lab"
                                                                                            : "an unusual one");
  if (photometric == PHOTOMETRIC_MINISWHITE)
    picture->black = picture->bits <= 16 ? (1U << picture->bits) - 1 : NO_VALUE;
  if (photometric == PHOTOMETRIC_PALETTE)
    picture->black = black_index(tiff, picture->bits);
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &n_extra, &extra);
  for (int k = n_extra - 1; k >= 0 && n_extra < picture->n_samples; k--)
    if (extra[k] == EXTRASAMPLE_ASSOCALPHA || extra[k] == EXTRASAMPLE_UNASSALPHA)
      picture->alpha = picture->n_samples - n_extra + k;
  return TRUE;
}

static void read_geometry(TIFF *tiff, const Description *description, Picture *picture) {
  guint16 orientation = ORIENTATION_TOPLEFT;
  float along_x = 0, along_y = 0; /* pixels in a unit of length */
  TIFFGetField(tiff, TIFFTAG_ORIENTATION, &orientation);
  TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &along_x);
  TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &along_y);
  picture->orientation = orientation;
  if (isnormal(description->ome_pixel.x) && isnormal(description->ome_pixel.y)) {
    picture->pixel = description->ome_pixel;
    picture->is_calibrated = TRUE;
  } else if (isnormal(along_x) && isnormal(along_y) && along_x > 0 && along_y > 0) {
    picture->pixel = hs_vec2(1.0 / along_x, 1.0 / along_y);
    picture->is_calibrated = description->has_imagej_unit;
  }
}

/* Moves to the page that the user wants. In a file of one page, the planes of the samples may stand for pages. */
static gboolean select_page(TIFF *tiff, const Description *description, Selection *selection, GError **error) {
  Layout layout = {0};
  if (!read_layout(tiff, &layout, error))
    return FALSE;
  int n_stored = (int)TIFFNumberOfDirectories(tiff), n_channels = layout.n_samples == 1 ? description->n_channels : 1;
  gboolean in_planes = n_stored == 1 && layout.planes == PLANARCONFIG_SEPARATE && !selection->channel &&
                       (selection->page || description->is_array),
           in_pages = n_channels > 1 && selection->channel;
  int n_pages = in_planes ? layout.n_samples : in_pages ? n_stored / n_channels : n_stored;
  if (in_pages && selection->channel > n_channels)
    return hs_fail(error, HS_ERROR_INPUT, "channel is %d, and the image has %d", selection->channel, n_channels);
  if (selection->page ? selection->page > n_pages : n_pages > 1)
    return hs_fail(error, HS_ERROR_INPUT,
                   "the file has %d page%s; choose one with the shape's key page, counted from 1%s", n_pages,
                   n_pages == 1 ? "" : "s",
                   n_channels > 1 && !in_pages ? ", and since they hold several channels, one of those with channel"
                   : layout.n_samples > 1 && !in_planes ? ", or one of its channels with channel"
                                                        : "");
  gint64 page = MAX(selection->page - 1, 0), stride = description->channel_stride;
  if (in_pages)
    page = page % stride + stride * (selection->channel - 1 + n_channels * (page / stride));
  *selection = (Selection){.channel = in_planes ? (int)page + 1 : in_pages ? 0 : selection->channel};
  return in_planes || (page < n_stored && TIFFSetDirectory(tiff, (tdir_t)page));
}

/* Returns NULL without setting `error` if libtiff fails. */
static Picture *read_picture(TIFF *tiff, Selection *selection, GError **error) {
  const char *text = "";
  TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text);
  Description description = description_parse(text);
  Layout layout = {0};
  if (!select_page(tiff, &description, selection, error) || !read_layout(tiff, &layout, error))
    return NULL;
  g_autoptr(Picture) picture = picture_new(layout.width, layout.height, layout.n_samples, layout.bits, error);
  if (!picture || !read_colours(tiff, picture, error))
    return NULL;
  picture->channel = selection->channel - 1;
  read_geometry(tiff, &description, picture);
  return read_samples(tiff, &layout, picture, error) ? g_steal_pointer(&picture) : NULL;
}

Picture *picture_from_tiff(const guint8 *bytes, gsize length, Selection *selection, GError **error) {
  Source source = {.bytes = bytes, .length = length};
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetMaxSingleMemAlloc(options, MAX_BLOCK_BYTES);
  TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, &source);
  TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, NULL);
  TIFF *tiff = TIFFClientOpenExt("", "rm", &source, read_bytes, write_nothing, seek, close_nothing, size_of, NULL, NULL,
                                 options);
  TIFFOpenOptionsFree(options);
  GError *cause = NULL;
  Picture *picture = tiff ? read_picture(tiff, selection, &cause) : NULL;
  if (tiff)
    TIFFClose(tiff);
  if (cause)
    g_propagate_error(error, cause);
  else if (!picture)
    hs_fail(error, HS_ERROR_INPUT, "the TIFF file is damaged, or in a form that is not read: %s",
            *source.first_error ? source.first_error : "its blocks do not fit its size");
  return picture;
}
