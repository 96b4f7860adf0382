/* Reads ImageJ's regions of interest: one .roi file, or a zip archive of them. The layout is that which ImageJ's class
 * RoiDecoder documents. All numbers are big-endian. */
#include "regions.h"

#include <string.h>
#include <zip.h>

/* The places of the header's fields, in bytes. */
enum {
  VERSION = 4,
  TYPE = 6,
  TOP = 8,
  LEFT = 10,
  BOTTOM = 12,
  RIGHT = 14,
  N_POINTS = 16,
  EXACT_BOX = 18, /* four floats: the left, the top, the width and the height; or else a count of over 65,535 points */
  PATH_LENGTH = 36,
  SUBTYPE = 48,
  OPTIONS = 50,
  CORNER_DIAMETER = 54,
  POSITION = 56,
  SECOND_HEADER = 60,
  HEADER_BYTES = 64,
};
/* And those of the second header. */
enum { SLICE = 8, FRAME = 12 };

enum { POLYGON = 0, RECTANGLE = 1, OVAL = 2, FREEHAND = 7, TRACED = 8 };
enum { TEXT_SUBTYPE = 1, ELLIPSE_SUBTYPE = 3, IMAGE_SUBTYPE = 4 };
enum { SPLINE_OPTION = 1, EXACT_OPTION = 128, FIRST_EXACT_VERSION = 222 };
/* The commands of a path, which describes a region with holes or several parts. */
enum { MOVE_TO, LINE_TO, QUADRATIC_TO, CUBIC_TO, CLOSE };
/* A quarter of an ellipse, or one curve of a path, gets this many sides. */
enum { SIDES_PER_CURVE = 32 };

typedef struct {
  const guint8 *bytes;
  gsize length;
} Roi;

/* Returns 0 past the end of the file. */
static guint32 unsigned_at(Roi roi, gsize at, int n_bytes) {
  guint32 number = 0;
  for (int k = 0; k < n_bytes && at + n_bytes <= roi.length; k++)
    number = number << 8 | roi.bytes[at + k];
  return number;
}

/* ImageJ takes a coordinate far below zero for one above 32,767. */
static int coordinate_at(Roi roi, gsize at) {
  const int least = -5000;
  int number = (int)unsigned_at(roi, at, 2);
  return number - 0x10000 >= least ? number - 0x10000 : number;
}

static double float_at(Roi roi, gsize at) {
  guint32 bits = unsigned_at(roi, at, 4);
  float number = 0;
  memcpy(&number, &bits, sizeof number);
  return number;
}

static HsVec2 floats_at(Roi roi, gsize at) { return hs_vec2(float_at(roi, at), float_at(roi, at + 4)); }

static gboolean is_exact(Roi roi) {
  return unsigned_at(roi, OPTIONS, 2) & EXACT_OPTION && unsigned_at(roi, VERSION, 2) >= FIRST_EXACT_VERSION;
}

static gboolean refuse_cut(GError **error) { return hs_fail(error, HS_ERROR_INPUT, "the ImageJ region ends too soon"); }

/* The points are stored as whole offsets from the box's corner, all x and then all y. Exact ones follow as floats. */
static gboolean read_points(Regions *regions, Roi roi, GError **error) {
  gsize n = unsigned_at(roi, N_POINTS, 2) ? unsigned_at(roi, N_POINTS, 2) : unsigned_at(roi, EXACT_BOX, 4);
  if (HEADER_BYTES + (is_exact(roi) ? 12 : 4) * n > roi.length)
    return refuse_cut(error);
  regions_add_loop(regions);
  for (gsize i = 0; i < n; i++) {
    HsVec2 x = is_exact(roi)
                   ? hs_vec2(float_at(roi, HEADER_BYTES + 4 * (n + i)), float_at(roi, HEADER_BYTES + 4 * (2 * n + i)))
                   : hs_vec2(coordinate_at(roi, LEFT) + coordinate_at(roi, HEADER_BYTES + 2 * i),
                             coordinate_at(roi, TOP) + coordinate_at(roi, HEADER_BYTES + 2 * (n + i)));
    if (!regions_add_point(regions, x, error))
      return FALSE;
  }
  return TRUE;
}

/* A box whose corners are quarters of an ellipse. An oval is a box with no sides left. */
static gboolean read_box(Regions *regions, Roi roi, gboolean is_oval, GError **error) {
  HsVec2 low = {coordinate_at(roi, LEFT), coordinate_at(roi, TOP)},
         size = hs_sub(hs_vec2(coordinate_at(roi, RIGHT), coordinate_at(roi, BOTTOM)), low);
  if (is_exact(roi) && float_at(roi, EXACT_BOX + 8) > 0) {
    low = floats_at(roi, EXACT_BOX);
    size = floats_at(roi, EXACT_BOX + 8);
  }
  double diameter = is_oval ? INFINITY : (double)unsigned_at(roi, CORNER_DIAMETER, 2);
  HsVec2 radii = {fmin(diameter, size.x) / 2, fmin(diameter, size.y) / 2};
  regions_add_loop(regions);
  for (int quarter = 0; quarter < 4; quarter++) {
    HsVec2 centre = {quarter == 0 || quarter == 3 ? size.x - radii.x : radii.x,
                     quarter < 2 ? size.y - radii.y : radii.y};
    for (int k = 0; k <= (diameter > 0 ? SIDES_PER_CURVE : 0); k++) {
      double angle = G_PI_2 * (quarter + (double)k / SIDES_PER_CURVE);
      if (!regions_add_point(regions, hs_add(hs_add(low, centre), hs_vec2(radii.x * cos(angle), radii.y * sin(angle))),
                             error))
        return FALSE;
    }
  }
  return TRUE;
}

/* The point of a Bezier curve of this degree, by de Casteljau's method. */
static HsVec2 bezier_at(const HsVec2 *controls, int degree, double s) {
  HsVec2 x[CUBIC_TO + 1] = {{0, 0}};
  memcpy(x, controls, (degree + 1) * sizeof(HsVec2));
  for (int left = degree; left > 0; left--)
    for (int k = 0; k < left; k++)
      x[k] = hs_between(x[k], x[k + 1], s);
  return x[0];
}

/* Each command is a float, followed by its points. The number of a command that draws is the degree of its curve. */
static gboolean read_path(Regions *regions, Roi roi, GError **error) {
  gsize end = HEADER_BYTES + 4 * (gsize)unsigned_at(roi, PATH_LENGTH, 4);
  HsVec2 controls[CUBIC_TO + 1] = {{0, 0}};
  if (end > roi.length)
    return refuse_cut(error);
  for (gsize at = HEADER_BYTES; at < end;) {
    double command = float_at(roi, at);
    if (!(command >= MOVE_TO && command <= CLOSE) || command != round(command) ||
        (at == HEADER_BYTES && command != MOVE_TO))
      return hs_fail(error, HS_ERROR_INPUT, "the ImageJ region is damaged at byte %" G_GSIZE_FORMAT, at);
    int degree = command == CLOSE ? 0 : MAX((int)command, 1), n_sides = degree > 1 ? SIDES_PER_CURVE : degree;
    for (int k = 1; k <= degree; k++)
      controls[k] = floats_at(roi, at + 8 * (gsize)k - 4);
    if ((at += 4 + 8 * (gsize)degree) > end)
      return refuse_cut(error);
    if (command == MOVE_TO)
      regions_add_loop(regions);
    for (int k = 1; k <= n_sides; k++)
      if (!regions_add_point(regions, k < n_sides ? bezier_at(controls, degree, (double)k / n_sides) : controls[degree],
                             error))
        return FALSE;
    controls[0] = controls[degree];
  }
  return TRUE;
}

gboolean imagej_parse_region(Regions *regions, const char *name, const guint8 *bytes, gsize length, GError **error) {
  Roi roi = {bytes, length};
  if (length < HEADER_BYTES || memcmp(bytes, "Iout", 4) != 0)
    return hs_fail(error, HS_ERROR_INPUT, "this is not a whole ImageJ region");
  guint32 type = bytes[TYPE], subtype = unsigned_at(roi, SUBTYPE, 2);
  gboolean is_path = unsigned_at(roi, PATH_LENGTH, 4) > 0, is_box = !is_path && (type == OVAL || type == RECTANGLE),
           is_smooth = is_box || subtype == ELLIPSE_SUBTYPE || unsigned_at(roi, OPTIONS, 2) & SPLINE_OPTION;
  Region *region = regions_add(regions, name, is_smooth ? BY_SPLINE : BY_LINES, error);
  if (!region)
    return FALSE;
  gsize second = unsigned_at(roi, SECOND_HEADER, 4);
  region->position = unsigned_at(roi, POSITION, 4);
  if (!region->position && second)
    region->position =
        ((gint64)(guint16)unsigned_at(roi, second + FRAME, 4) << 32) + unsigned_at(roi, second + SLICE, 4);
  if (is_path)
    return read_path(regions, roi, error);
  if (is_box)
    return subtype == TEXT_SUBTYPE || subtype == IMAGE_SUBTYPE || read_box(regions, roi, type == OVAL, error);
  return (type != POLYGON && type != FREEHAND && type != TRACED) || read_points(regions, roi, error);
}

/* `budget` is the number of bytes that may still be unpacked. */
static gboolean read_member(Regions *regions, zip_t *archive, zip_uint64_t index, gsize *budget, GError **error) {
  zip_stat_t member;
  if (zip_stat_index(archive, index, 0, &member) != 0)
    return hs_fail(error, HS_ERROR_INPUT, "the zip archive is damaged: %s", zip_strerror(archive));
  g_autofree char *path = g_utf8_make_valid(member.name, -1), *name = g_path_get_basename(path),
                  *lower = g_ascii_strdown(name, -1);
  if (!g_str_has_suffix(lower, ".roi") || g_str_has_prefix(name, "._")) /* macOS adds a file ._NAME for each */
    return TRUE;
  if (member.size > *budget)
    return hs_fail(error, HS_ERROR_INPUT, "its regions unpack to more than the limit of %d bytes", MAX_FILE_BYTES);
  *budget -= member.size;
  name[strlen(name) - strlen(".roi")] = '\0';
  g_autofree guint8 *bytes = g_malloc0(member.size + 1);
  zip_file_t *file = zip_fopen_index(archive, index, 0);
  /* Asking for one more byte reaches the member's end, where its checksum is tested. */
  gboolean is_whole = file && zip_fread(file, bytes, member.size + 1) == (zip_int64_t)member.size &&
                      zip_fread(file, bytes + member.size, 1) == 0;
  if (file)
    zip_fclose(file);
  if (is_whole ? imagej_parse_region(regions, name, bytes, member.size, error)
               : hs_fail(error, HS_ERROR_INPUT, "it is damaged or encrypted"))
    return TRUE;
  g_prefix_error(error, "%.100s: ", path);
  return FALSE;
}

gboolean imagej_parse_set(Regions *regions, const guint8 *bytes, gsize length, GError **error) {
  zip_source_t *source = zip_source_buffer_create(bytes, length, 0, NULL);
  zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
  if (!archive) {
    zip_source_free(source);
    return hs_fail(error, HS_ERROR_INPUT, "the zip archive is damaged");
  }
  gsize budget = MAX_FILE_BYTES;
  gboolean is_read = TRUE;
  for (zip_int64_t k = 0; is_read && k < zip_get_num_entries(archive, 0); k++)
    is_read = read_member(regions, archive, k, &budget, error);
  zip_discard(archive);
  return is_read && (regions->items->len > 0 ||
                     hs_fail(error, HS_ERROR_INPUT,
                             "this zip archive has no ImageJ region in it; if it is a spreadsheet, save it as CSV"));
}
