/* An outline from a table of points, such as a traced cell. */
#include "pixels.h"

#include <gsl/gsl_statistics_double.h>
#include <heleshaw/points.h>
#include <heleshaw/shape.h>
#include <heleshaw/text.h>

/* The default smoothing width is this many median distances between points, which on a traced outline are pixels. It is
 * at most the loop's length divided by MIN_WIDTHS_PER_LOOP. */
static const double SPACINGS_PER_WIDTH = 3, MIN_WIDTHS_PER_LOOP = 50;
/* A polygon gets a further point at this fraction of each side from either end. */
static const double CORNER_OFFSET = 1e-4;

typedef enum { HEADER_AUTO, HEADER_TRUE, HEADER_FALSE } Header;

typedef struct {
  const char *file, *x, *y, *split, *select, *smooth;
  int header;
  double scale;
  gboolean polygon;
  double width;       /* of the smoothing Gaussian: 0 for none, NAN for the default */
  gboolean automatic; /* only pixel outlines are smoothed */
  HsLog *log;
} Points;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Points *self = data;
  self->log = hs_setup_log(setup);
  if (!self->x != !self->y)
    return hs_setup_fail(setup, self->x ? "x" : "y", error, "give both x and y, or neither");
  static const char *const yes[] = {"true", "yes", "on", NULL}, *const no[] = {"false", "no", "off", NULL};
  g_autofree char *word = g_ascii_strdown(self->smooth, -1);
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

/* The core fits a spline through the points of a loop. Points near both ends of each side keep that spline straight. */
static void add_polygon(HsOutline *outline, int n, const HsVec2 *x) {
  static const double fractions[] = {0, CORNER_OFFSET, 1 - CORNER_OFFSET};
  g_autofree HsVec2 *pinned = g_new(HsVec2, 3 * (gsize)n);
  for (int k = 0; k < 3 * n; k++)
    pinned[k] = hs_between(x[k / 3], x[(k / 3 + 1) % n], fractions[k % 3]);
  hs_outline_add_loop(outline, 3 * n, pinned);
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

/* Loops with staircases are smoothed together, so that none comes to touch another. */
static gboolean add_loops(const Points *self, GPtrArray *loops, HsOutline *outline, GError **error) {
  g_autoptr(GPtrArray) staircases = g_ptr_array_new();
  Cleaned cleaned = {0};
  double pixel = 0;
  for (guint l = 0; l < loops->len; l++) {
    GArray *loop = loops->pdata[l];
    double grid = self->polygon ? 0 : pixels_find_grid(loop);
    if (grid > 0)
      pixels_clean(loop, grid, &cleaned);
    gboolean staircase = self->automatic && grid > 0 && pixels_form_staircase(loop, grid);
    int n = (int)loop->len;
    HsVec2 *x = (HsVec2 *)loop->data;
    for (int i = 0; i < n; i++)
      x[i] = hs_scale(self->scale, x[i]);
    if (staircase) {
      pixel = fmax(pixel, self->scale * grid);
      g_ptr_array_add(staircases, loop);
    } else if (self->polygon && self->width == 0)
      add_polygon(outline, n, x);
    else if (!hs_outline_add_smoothed(
                 outline, n, x, isnan(self->width) ? default_smoothing_width(n, x) : self->scale * self->width, error))
      return FALSE;
  }
  warn_of_changes(self, cleaned, staircases->len ? hs_outline_add_pixel_loops(outline, staircases, pixel) / pixel : 0);
  return TRUE;
}

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Points *self = data;
  static const char *const headers[] = {[HEADER_AUTO] = NULL, [HEADER_TRUE] = "true", [HEADER_FALSE] = "false"};
  const HsPointsChoices choices = {.size = sizeof choices,
                                   .x = self->x,
                                   .y = self->y,
                                   .header = headers[self->header],
                                   .split = self->split,
                                   .select = self->select};
  g_autoptr(GPtrArray) loops = hs_points_read_as(self->file, &choices, self->log, error);
  return loops && add_loops(self, loops, outline, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Points, file, FILE, "a table of points, of one outline or several", .required = TRUE),
    HS_PARAM(Points, x, TEXT,
             "the column of x, by its heading or its number from 1, where the file does not make that plain"),
    HS_PARAM(Points, y, TEXT, "the same for y"),
    HS_PARAM(Points, header, CHOICE, "whether a first row of numbers, such as 0,1, is a header", .fallback = "auto",
             .choices = "auto|true|false"),
    HS_PARAM(Points, split, TEXT,
             "what tells outlines apart, where the file does not make that plain: a column, blank-lines or none"),
    HS_PARAM(Points, select, TEXT, "the one outline to keep: its value in that column, or else its number from 1"),
    HS_PARAM(Points, smooth, TEXT,
             "auto to smooth pixel outlines alone, true, false, or the length to smooth over in the file's units",
             .fallback = "auto"),
    HS_PARAM(Points, polygon, BOOLEAN, "join the points by straight lines, however gently they turn",
             .fallback = "false"),
    HS_PARAM(Points, scale, REAL, "the length of one of the file's units, such as a pixel", .fallback = "1",
             .range = "(0, inf)"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "points", operations, .summary = "an outline from a CSV file, in either direction, closed or not",
          .size = sizeof(Points), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
