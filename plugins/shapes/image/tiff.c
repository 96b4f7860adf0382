/* Reads TIFF with libtiff, in any compression that the library knows. A "block" is a strip or a tile of the image. */
#include "raster.h"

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
  guint16 bits, n_samples, format, planes, orientation;
} Layout;

static gboolean read_layout(TIFF *tiff, Layout *layout, GError **error) {
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &layout->width);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &layout->height);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &layout->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &layout->n_samples);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &layout->format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &layout->planes);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &layout->orientation);
  layout->block_width = layout->width;
  if (TIFFIsTiled(tiff)) {
    TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &layout->block_width);
    TIFFGetField(tiff, TIFFTAG_TILELENGTH, &layout->block_height);
  } else {
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &layout->block_height);
    layout->block_height = MIN(layout->block_height, layout->height);
  }
  int bits = layout->bits;
  gboolean known_size = layout->format == SAMPLEFORMAT_IEEEFP
                            ? bits == 32 || bits == 64
                            : bits == 1 || bits == 8 || bits == 16 || bits == 32 || bits == 64;
  if (!known_size || layout->n_samples > MAX_SAMPLES ||
      (layout->n_samples > 1 && (layout->planes != PLANARCONFIG_CONTIG || bits > 16)))
    return hs_fail(error, HS_ERROR_INPUT,
                   "its pixels have %d samples of %d bits, in a form that is not read; save the mask with one channel "
                   "of 8 or 16 bits",
                   layout->n_samples, bits);
  return layout->orientation <= ORIENTATION_BOTLEFT ||
         hs_fail(error, HS_ERROR_INPUT, "the image is stored turned by a quarter; save it upright");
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
  if (bits == 1)
    stored.u8 = row[index / 8] >> (7 - index % 8) & 1;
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

static gboolean copy_block(const Layout *layout, const guint8 *block, gsize row_bytes, guint32 left, guint32 top,
                           Raster *raster, GError **error) {
  gboolean from_right = layout->orientation == ORIENTATION_TOPRIGHT || layout->orientation == ORIENTATION_BOTRIGHT;
  gboolean from_bottom = layout->orientation >= ORIENTATION_BOTRIGHT;
  for (guint32 y = top; y - top < layout->block_height && y < layout->height; y++)
    for (guint32 x = left; x - left < layout->block_width && x < layout->width; x++) {
      guint32 samples[MAX_SAMPLES] = {0};
      for (int k = 0; k < layout->n_samples; k++)
        if (!read_sample(layout, block + (y - top) * row_bytes, (gsize)(x - left) * layout->n_samples + k, &samples[k]))
          return hs_fail(
              error, HS_ERROR_INPUT,
              "the pixel in column %u of row %u is no label, which is a whole number from 0; threshold the image first",
              x, y);
      gsize row = from_bottom ? layout->height - 1 - y : y, column = from_right ? layout->width - 1 - x : x;
      raster->values[row * layout->width + column] = raster_value(samples, layout->n_samples, layout->bits);
    }
  return TRUE;
}

/* Returns NULL without setting `error` if libtiff fails or the size of a block is invalid. The caller reports those
 * cases. */
static Raster *read_page(TIFF *tiff, GError **error) {
  Layout layout = {0};
  g_autoptr(Raster) raster = read_layout(tiff, &layout, error) ? raster_new(layout.width, layout.height, error) : NULL;
  gsize row_bytes = ((gsize)layout.block_width * layout.n_samples * layout.bits + 7) / 8;
  if (!raster || row_bytes == 0 || layout.block_height == 0 || layout.block_height > MAX_BLOCK_BYTES / row_bytes)
    return NULL;
  g_autofree guint8 *block = g_malloc0(row_bytes * layout.block_height);
  for (guint64 top = 0; top < layout.height; top += layout.block_height)
    for (guint64 left = 0; left < layout.width; left += layout.block_width) {
      tmsize_t size = (tmsize_t)(row_bytes * MIN(layout.block_height, layout.height - top));
      tmsize_t got = TIFFIsTiled(tiff) ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, 0), block, size)
                                       : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, 0), block, size);
      if (got < size || !copy_block(&layout, block, row_bytes, left, top, raster, error))
        return NULL;
    }
  return g_steal_pointer(&raster);
}

Raster *raster_from_tiff(const guint8 *bytes, gsize length, int page, GError **error) {
  Source source = {.bytes = bytes, .length = length};
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetMaxSingleMemAlloc(options, MAX_BLOCK_BYTES);
  TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, &source);
  TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, NULL);
  TIFF *tiff = TIFFClientOpenExt("", "rm", &source, read_bytes, write_nothing, seek, close_nothing, size_of, NULL, NULL,
                                 options);
  TIFFOpenOptionsFree(options);
  GError *cause = NULL;
  Raster *raster = NULL;
  int n_pages = tiff ? (int)TIFFNumberOfDirectories(tiff) : 0;
  if (tiff && (page ? page > n_pages : n_pages > 1))
    hs_fail(&cause, HS_ERROR_INPUT, "the file has %d pages; choose one with the shape's key page, counted from 1",
            n_pages);
  else if (tiff && TIFFSetDirectory(tiff, MAX(page - 1, 0)))
    raster = read_page(tiff, &cause);
  if (tiff)
    TIFFClose(tiff);
  if (cause)
    g_propagate_error(error, cause);
  else if (!raster)
    hs_fail(error, HS_ERROR_INPUT, "the TIFF file is damaged, or in a form that is not read: %s",
            *source.first_error ? source.first_error : "its blocks do not fit its size");
  return raster;
}
