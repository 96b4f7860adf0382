#include "formats.h"

#include <string.h>

/* A format of text is recognised within this many bytes. */
enum { HEAD_BYTES = 4096 };

#define AS_MASK "use it with type: image"
#define TO_PNG "save the mask as PNG or TIFF, and " AS_MASK
#define FROM_DXF                                                                                                       \
  "convert it with GDAL, as in 'ogr2ogr -f GeoJSON drawing.geojson drawing.dxf', and use the result with type: points"

gboolean starts_with(const guint8 *bytes, gsize length, const char *signature) {
  return length >= strlen(signature) && memcmp(bytes, signature, strlen(signature)) == 0;
}

static gboolean head_matches(const guint8 *bytes, gsize length, const char *pattern) {
  g_autofree char *head = g_strndup((const char *)bytes, MIN(length, HEAD_BYTES));
  return head && g_regex_match_simple(pattern, head, G_REGEX_RAW | G_REGEX_DOTALL, 0);
}

gboolean refuse_known_format(const guint8 *bytes, gsize length, GError **error) {
  static const struct {
    const char *pattern, *name, *advice;
  } formats[] = {
      {"^\\x89PNG", "a PNG image", AS_MASK},
      {"^(II[*+]|MM)$", "a TIFF image", AS_MASK},
      {"^Iout", "an ImageJ region", "use it with type: points"},
      {"^\\xff\\xd8\\xff", "a JPEG image, whose compression spoils a mask's values", TO_PNG},
      {"^GIF8[79]a", "a GIF image, which is not read", TO_PNG},
      {"^BM.{0,4}$", "a BMP image, which is not read", TO_PNG},
      {"^\\x93NUMPY", "a NumPy array, which is not read", TO_PNG},
      {"^%(PDF|!PS)", "a PDF or PostScript drawing, which is not read", TO_PNG},
      {"^AC10[0-9]{2}", "a DWG drawing, which is not read", "save it as DXF, " FROM_DXF},
      {"^AutoCAD Binary DXF|(^|\\n)\\s*0\\s+SECTION\\s+2\\s", "a DXF drawing, which is not read", FROM_DXF},
      {"^(\\xef\\xbb\\xbf)?\\s*(<.*)?<(svg|!DOCTYPE svg)", "an SVG drawing, which is not read",
       "fill its shapes and convert it, as in 'rsvg-convert --zoom 4 drawing.svg -o drawing.png', and use the result "
       "with type: image and scale: 0.25"},
  };
  for (gsize k = 0; k < G_N_ELEMENTS(formats); k++)
    if (head_matches(bytes, length, formats[k].pattern))
      return hs_fail(error, HS_ERROR_INPUT, "this is %s; %s", formats[k].name, formats[k].advice);
  return TRUE;
}
