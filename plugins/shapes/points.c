/* An outline from a file of points, such as a traced cell. */
#include "points/pixels.h"
#include "points/regions.h"
#include "points/roughness.h"

#include <gsl/gsl_statistics_double.h>
#include <heleshaw/points.h>
#include <heleshaw/shape.h>
#include <heleshaw/text.h>

/* The default smoothing width is this many median distances between points, which on a traced outline are pixels. It is
 * at most the loop's length divided by MIN_WIDTHS_PER_LOOP. */
static const double SPACINGS_PER_WIDTH = 3, MIN_WIDTHS_PER_LOOP = 50;

typedef enum { HEADER_AUTO, HEADER_TRUE, HEADER_FALSE } Header;

typedef struct {
  const char *file, *x, *y, *split, *select, *smooth, *flip_y;
  int header;
  double scale;
  gboolean polygon, curved;
  double height;      /* from which y is subtracted, or NAN */
  double width;       /* of the smoothing Gaussian: 0 for none, NAN for the default */
  gboolean automatic; /* only pixel outlines and rough walls are smoothed */
  HsLog *log;
} Points;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Points *self = data;
  self->log = hs_setup_log(setup);
  if (!self->x != !self->y)
    return hs_setup_fail(setup, self->x ? "x" : "y", error, "give both x and y, or neither");
  static const char *const yes[] = {"true", "yes", "on", NULL}, *const no[] = {"false", "no", "off", NULL};
  g_autofree char *word = g_ascii_strdown(self->smooth, -1),
                  *flip = g_ascii_strdown(self->flip_y ? self->flip_y : "no", -1);
  self->height = NAN;
  if (!g_strv_contains(no, flip) && !hs_parse_number(flip, &self->height))
    return hs_setup_fail(setup, "flip_y", error,
                         "flip_y must be the picture's height in the file's units, or false, not '%s'", self->flip_y);
  self->automatic = g_str_equal(word, "auto");
  self->width = g_strv_contains(yes, word) ? NAN : 0;
  return self->automatic || g_strv_contains(yes, word) || g_strv_contains(no, word) ||
         (hs_parse_number(word, &self->width) && self->width >= 0) ||
         hs_setup_fail(setup, "smooth", error, "smooth must be auto, true, false or a length, not '%s'", self->smooth);
}

static double default_smoothing_width(int n, const HsVec2 *x) {
  g_autofree double *sides = g_new(double, n);
  size_t count = 0;
  double length = 0;
  for (int i = 0; i < n; i++) {
    length += sides[count] = hs_distance(x[i], x[(i + 1) % n]);
    count += sides[count] > 0;
  }
  return fmin(SPACINGS_PER_WIDTH * gsl_stats_median(sides, 1, count), length / MIN_WIDTHS_PER_LOOP);
}

static void warn_of_changes(const Points *self, Cleaned cleaned, double smoothed_pixels) {
  g_autoptr(GString) changes = g_string_new(NULL);
  if (cleaned.spurs)
    g_string_append_printf(changes, "; %d spur%s dropped", cleaned.spurs, cleaned.spurs > 1 ? "s were" : " was");
  if (cleaned.pinches)
    g_string_append_printf(changes, "; %d pinch%s opened to one pixel", cleaned.pinches,
                           cleaned.pinches > 1 ? "es were" : " was");
  if (smoothed_pixels > 0)
    g_string_append_printf(changes, "; its staircase was smoothed over %.2g pixels, which smooth: false prevents",
                           smoothed_pixels);
  g_autofree char *topic = g_strconcat("pixels of ", self->file, NULL);
  if (changes->len)
    hs_warn(self->log, topic, "%s was traced on pixels%s", self->file, changes->str);
}

static void scale_loop(GArray *loop, double factor) {
  for (guint i = 0; i < loop->len; i++)
    g_array_index(loop, HsVec2, i) = hs_scale(factor, g_array_index(loop, HsVec2, i));
}

/* A rough wall is smoothed as if it had been traced on pixels of the height of its roughness. */
static void add_rough_wall(const Points *self, GArray *loop, double height, HsOutline *outline) {
  g_autoptr(GPtrArray) alone = g_ptr_array_new();
  pixels_drop_repeats(loop);
  scale_loop(loop, 1 / height);
  g_ptr_array_add(alone, loop);
  hs_outline_add_traced_loops(outline, alone, hs_vec2(height, height), TRUE);
  g_autofree char *topic = g_strconcat("roughness of ", self->file, NULL);
  hs_warn(
      self->log, topic,
      "%s is rough, with a jitter of about %.2g, which was smoothed away; smooth: false keeps it, on a far larger mesh",
      self->file, height);
}

/* A polygon that is also `curved` is a spline, which further points near the ends of each side keep straight. The
 * checkpoint of a study that was stored without that key numbers the parts of such a wall. */
static void add_pinned_spline(HsOutline *outline, int n, const HsVec2 *x) {
  static const double fractions[] = {0, 1e-4, 1 - 1e-4};
  g_autofree HsVec2 *pinned = g_new(HsVec2, 3 * (gsize)n);
  for (int k = 0; k < 3 * n; k++)
    pinned[k] = hs_between(x[k / 3], x[(k / 3 + 1) % n], fractions[k % 3]);
  hs_outline_add_loop(outline, 3 * n, pinned);
}

static gboolean add_loop(const Points *self, GArray *loop, Joining joining, HsOutline *outline, GError **error) {
  int n = (int)loop->len;
  const HsVec2 *x = (const HsVec2 *)loop->data;
  if (self->width != 0 && n > 0)
    return hs_outline_add_smoothed(
        outline, n, x, isnan(self->width) ? default_smoothing_width(n, x) : self->scale * self->width, error);
  gboolean is_wall = hs_outline_role(outline) != HS_OUTLINE_SHAPE, is_curved = self->curved || joining == BY_SPLINE;
  double roughness = is_wall && self->automatic && !is_curved && !self->polygon ? roughness_of(loop) : 0;
  if (roughness > 0)
    add_rough_wall(self, loop, roughness, outline);
  else if (self->polygon && self->curved)
    add_pinned_spline(outline, n, x);
  else if (self->polygon || (!is_curved && !is_wall && joining == BY_LINES))
    hs_outline_add_polygon(outline, n, x);
  else if (!is_curved && is_wall)
    hs_outline_add_drawing(outline, n, x, joining == AS_SAMPLES);
  else
    hs_outline_add_loop(outline, n, x);
  return TRUE;
}

/* Loops with staircases are smoothed together, so that none comes to touch another. */
static gboolean add_regions(const Points *self, const Regions *regions, HsOutline *outline, GError **error) {
  g_autoptr(GPtrArray) staircases = g_ptr_array_new();
  Cleaned cleaned = {0};
  double pixel = 0, width = 0;
  for (guint k = 0; k < regions->items->len; k++) {
    const Region *region = regions->items->pdata[k];
    for (guint l = 0; l < region->loops->len; l++) {
      GArray *loop = region->loops->pdata[l];
      for (guint i = 0; !isnan(self->height) && i < loop->len; i++)
        g_array_index(loop, HsVec2, i).y = self->height - g_array_index(loop, HsVec2, i).y;
      double grid = self->polygon ? 0 : pixels_find_grid(loop);
      if (grid > 0)
        pixels_clean(loop, grid, &cleaned);
      gboolean staircase = self->automatic && grid > 0 && pixels_form_staircase(loop, grid);
      scale_loop(loop, self->scale);
      if (staircase) {
        pixel = fmax(pixel, self->scale * grid);
        g_ptr_array_add(staircases, loop);
      } else if (!add_loop(self, loop, region->joining, outline, error))
        return FALSE;
    }
  }
  for (guint l = 0; l < staircases->len; l++) {
    pixels_drop_repeats(staircases->pdata[l]);
    scale_loop(staircases->pdata[l], 1 / pixel);
  }
  if (regions->are_border_pixels)
    pixels_move_to_edges(staircases);
  if (staircases->len)
    width = hs_outline_add_traced_loops(outline, staircases, hs_vec2(pixel, pixel),
                                        !self->curved && hs_outline_role(outline) != HS_OUTLINE_SHAPE);
  warn_of_changes(self, cleaned, width);
  return TRUE;
}

/* All the loops of a table make one region. */
static gboolean read_table(const Points *self, const char *text, Regions *regions, GError **error) {
  static const char *const headers[] = {[HEADER_AUTO] = NULL, [HEADER_TRUE] = "true", [HEADER_FALSE] = "false"};
  const HsPointsChoices choices = {.size = sizeof choices,
                                   .x = self->x,
                                   .y = self->y,
                                   .header = headers[self->header],
                                   .split = self->split,
                                   .select = self->select};
  GPtrArray *loops = hs_points_parse_as(self->file, text, &choices, self->log, error);
  if (loops)
    g_ptr_array_extend_and_steal(regions_add(regions, NULL, AS_SAMPLES, NULL)->loops, loops);
  return loops != NULL;
}

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Points *self = data;
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(self->file, MAX_FILE_BYTES, &length, error), *table = NULL;
  g_autoptr(Regions) regions = regions_new();
  if (!bytes || !regions_parse(regions, self->file, (const guint8 *)bytes, length, &table, error))
    return FALSE;
  if (!self->flip_y)
    hs_outline_note_y_may_point_down(outline, self->file);
  return (table ? read_table(self, table, regions, error)
                : regions_select(regions, self->file, self->select, self->log, error)) &&
         add_regions(self, regions, outline, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Points, file, FILE, "a table of points, ImageJ's .roi or RoiSet.zip, GeoJSON, or Cellpose's outlines",
             .required = TRUE),
    HS_PARAM(Points, x, TEXT,
             "the column of x, by its heading or its number from 1, where the file does not make that plain"),
    HS_PARAM(Points, y, TEXT, "the same for y"),
    HS_PARAM(Points, header, CHOICE, "whether a first row of numbers, such as 0,1, is a header", .fallback = "auto",
             .choices = "auto|true|false"),
    HS_PARAM(Points, split, TEXT,
             "what tells outlines apart, where the file does not make that plain: a column, blank-lines or none"),
    HS_PARAM(Points, select, TEXT,
             "the one outline to keep: its value in that column or its name, or else its number from 1"),
    HS_PARAM(Points, smooth, TEXT,
             "auto to smooth pixel outlines and rough walls alone, true, false, or the length to smooth over in the "
             "file's units",
             .fallback = "auto"),
    HS_PARAM(Points, polygon, BOOLEAN, "join the points by straight lines, however gently they turn",
             .fallback = "false"),
    HS_PARAM(Points, curved, BOOLEAN,
             "join the points by a spline even in a drawn wall, or in a polygon of ImageJ or GeoJSON",
             .fallback = "false", .former = "true"),
    HS_PARAM(Points, flip_y, TEXT,
             "for a file whose y points down: the picture's height in the file's units; false if y points up"),
    HS_PARAM(Points, scale, REAL, "the length of one of the file's units, such as a pixel", .fallback = "1",
             .range = "(0, inf)"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "points", operations,
          .summary = "an outline from a file of points, in either direction, closed or not", .size = sizeof(Points),
          .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
