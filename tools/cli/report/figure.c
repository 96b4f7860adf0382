#include "report/figure.h"

#include <heleshaw/points.h>
#include <heleshaw/text.h>

/* Okabe and Ito's colours, which readers with any colour vision tell apart. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"};
/* A longer legend would crowd out the plot. */
enum { MAX_IN_LEGEND = 24 };
/* Widths in characters: of the whole legend, and of an entry apart from its title. */
enum { LEGEND_WIDTH = 72, LEGEND_ENTRY_PADDING = 10 };
/* Heights in pixels: of a figure without its legend, and of one row of the legend. */
enum { PLOT_HEIGHT = 380, EQUAL_AXES_HEIGHT = 480, LEGEND_ROW_HEIGHT = 18 };
/* gnuplot's dash types and point types. Of the point types, the odd ones from FIRST_FILLED_POINT on are filled. */
enum { DASHED_LINE = 2, N_DASH_TYPES = 5 };
enum { FIRST_POINT = 4, N_POINT_TYPES = 10, FIRST_FILLED_POINT = 5, N_FILLED_POINTS = 5, FILLED_CIRCLE = 7 };

/* Shapes are centred if the diagonal of their common bounding box is at least this many times the largest shape's. */
static const double FAR_APART = 3;
/* With equal axes, the range of x is at most this many times that of y. */
static const double MAX_ASPECT_RATIO = 3;
/* An axis whose range is below this fraction of its values spans only rounding error. */
static const double MIN_RELATIVE_RANGE = 1e-9;
/* With FROM_ZERO, the range of the data over the margin that is left above and below it. */
static const double RANGE_OVER_MARGIN = 20;

/* A logarithmic axis whose ends differ by at most the factor SHORT_LOG_RANGE is widened by the factor LOG_MARGIN at
 * each end, and gets ticks at 1, 2, 3, 5 and 7 times the powers of ten. */
static const double SHORT_LOG_RANGE = 50, LOG_MARGIN = 1.5;
enum { TICKS_PER_DECADE = 5, N_LOG_TICKS = 4 * TICKS_PER_DECADE };

static void curve_free(gpointer data) {
  Curve *curve = data;
  g_array_unref(curve->points);
  g_free(curve->title);
  g_free(curve);
}

Figure *figure_new(const char *name, const char *caption, const char *x_label, const char *y_label, FigureFlags flags) {
  Figure figure = {.name = g_strdup(name),
                   .caption = g_strdup(caption),
                   .x_label = g_strdup(x_label),
                   .y_label = g_strdup(y_label),
                   .flags = flags,
                   .curves = g_ptr_array_new_with_free_func(curve_free),
                   .labels = g_string_new(NULL)};
  return g_memdup2(&figure, sizeof figure);
}

void figure_free(Figure *figure) {
  g_ptr_array_unref(figure->curves);
  g_string_free(figure->labels, TRUE);
  g_free(figure->name);
  g_free(figure->caption);
  g_free(figure->x_label);
  g_free(figure->y_label);
  g_free(figure);
}

Curve *figure_add_curve(Figure *figure, const char *title, Stroke stroke, int colour) {
  Curve curve = {g_strdup(title), stroke, colour, 0, g_array_new(FALSE, FALSE, sizeof(HsVec2))};
  g_ptr_array_add(figure->curves, g_memdup2(&curve, sizeof curve));
  return figure->curves->pdata[figure->curves->len - 1];
}

void curve_add_point(Curve *curve, double x, double y) {
  HsVec2 point = {x, y};
  g_array_append_val(curve->points, point);
}

void curve_add_loop(Curve *curve, int n_points, const HsVec2 *points) {
  g_array_append_vals(curve->points, points, n_points);
  if (!isnan(points[n_points - 1].x))
    g_array_append_vals(curve->points, points, 1);
  curve_add_point(curve, NAN, NAN);
}

void figure_add_label(Figure *figure, HsVec2 point, int number) {
  if (isfinite(point.x + point.y))
    g_string_append_printf(figure->labels, "set label '%d' at %s,%s offset 0.3,0.4 font ',9' front\n", number,
                           hs_format_number(point.x).text, hs_format_number(point.y).text);
}

gboolean figure_add_walls(Figure *figure, const char *directory) {
  g_autofree char *path = g_build_filename(directory, "chamber-walls.csv", NULL);
  g_autoptr(GPtrArray) walls = hs_points_read(path, NULL);
  for (guint w = 0; walls && w < walls->len; w++) {
    const GArray *wall = walls->pdata[w];
    curve_add_loop(figure_add_curve(figure, NULL, WALL, BLACK), (int)wall->len, (const HsVec2 *)wall->data);
  }
  return walls != NULL;
}

typedef struct {
  HsVec2 low, high;
} Extent;

static const Extent EMPTY_EXTENT = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static Extent widened(Extent extent, HsVec2 p) {
  return (Extent){{fmin(extent.low.x, p.x), fmin(extent.low.y, p.y)},
                  {fmax(extent.high.x, p.x), fmax(extent.high.y, p.y)}};
}

static Extent extent_of(const Curve *curve) {
  Extent extent = EMPTY_EXTENT;
  for (guint i = 0; i < curve->points->len; i++)
    extent = widened(extent, g_array_index(curve->points, HsVec2, i));
  return extent;
}

void figure_centre_distant_shapes(Figure *figure) {
  Extent all = EMPTY_EXTENT;
  double largest = 0;
  for (guint c = 0; c < figure->curves->len; c++) {
    Extent own = extent_of(figure->curves->pdata[c]);
    all = widened(widened(all, own.low), own.high);
    largest = fmax(largest, hs_distance(own.low, own.high));
  }
  if (figure->curves->len == 0 || hs_distance(all.low, all.high) < FAR_APART * largest)
    return;
  for (guint c = 0; c < figure->curves->len; c++) {
    const Curve *curve = figure->curves->pdata[c];
    Extent own = extent_of(curve);
    HsVec2 *points = (HsVec2 *)curve->points->data;
    for (guint i = 0; i < curve->points->len; i++)
      points[i] = hs_sub(points[i], hs_between(own.low, own.high, 0.5));
  }
  g_autofree char *caption = figure->caption;
  figure->caption = g_strconcat(caption, " They lie far apart, so each is drawn about its own middle.", NULL);
}

/* Within single quotes gnuplot substitutes nothing, and "noenhanced" turns its markup off. */
static void append_text(GString *script, const char *command, const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  g_autoptr(GString) quoted = g_string_new(NULL);
  for (const char *c = valid; *c; c++)
    /* gnuplot misreads a quote that follows a backslash, so a typographic apostrophe replaces every single quote. */
    g_string_append_printf(quoted, "%.*s", *c == '\'' ? 3 : 1,
                           *c == '\''            ? "\xe2\x80\x99"
                           : g_ascii_iscntrl(*c) ? " "
                                                 : c);
  g_string_append_printf(script, "%s '%s%s' noenhanced", command, quoted->str,
                         g_str_has_suffix(quoted->str, "\\") ? " " : "");
}

/* Appends the points that the axes can show, widens `extent` to hold them, and returns their number. */
static int append_points(GString *data, const Figure *figure, const Curve *curve, Extent *extent) {
  int count = 0;
  gboolean previous_shown = FALSE;
  for (guint i = 0; i < curve->points->len; i++) {
    HsVec2 p = g_array_index(curve->points, HsVec2, i);
    gboolean shown =
        isfinite(p.x + p.y) && (p.x > 0 || !(figure->flags & LOG_X)) && (p.y > 0 || !(figure->flags & LOG_Y));
    if (shown) {
      g_string_append_printf(data, "%s%s %s\n", count && !previous_shown ? "\n" : "", hs_format_number(p.x).text,
                             hs_format_number(p.y).text);
      *extent = widened(*extent, p);
    }
    count += shown;
    previous_shown = shown;
  }
  g_string_append(data, count ? "\n\n" : "");
  return count;
}

static void append_plot(GString *plots, const Figure *figure, const Curve *curve, int block, int n_points,
                        gboolean titled) {
  g_string_append_printf(plots, "%s '%s.dat' index %d with %s lw %s", block ? ", \\\n    " : "plot", figure->name,
                         block,
                         curve->stroke == DOTS                                ? "points"
                         : curve->stroke == LINE_AND_MARKERS || n_points == 1 ? "linespoints"
                                                                              : "lines",
                         curve->stroke == WALL ? "3" : "1.6");
  int n_colours = G_N_ELEMENTS(COLOURS);
  if (curve->colour == BY_COLOUR_BAR)
    g_string_append_printf(plots, " lc palette cb %s", hs_format_number(curve->colour_value).text);
  else
    g_string_append_printf(plots, " lc rgb '%s'",
                           curve->stroke == WALL    ? "#808080"
                           : curve->colour == BLACK ? "#000000"
                                                    : COLOURS[curve->colour % n_colours]);
  g_string_append_printf(plots, " dt %d",
                         curve->stroke == DASHED ? DASHED_LINE : 1 + MAX(curve->colour, 0) / n_colours % N_DASH_TYPES);
  if (curve->stroke == DOTS)
    g_string_append_printf(plots, " pt %d ps %s",
                           curve->title ? FIRST_FILLED_POINT + 2 * (MAX(curve->colour, 0) % N_FILLED_POINTS)
                                        : FILLED_CIRCLE,
                           curve->title ? "1" : "0.4");
  else if (curve->stroke == LINE_AND_MARKERS || n_points == 1)
    g_string_append_printf(plots, " pt %d ps 0.7", FIRST_POINT + MAX(curve->colour, 0) % N_POINT_TYPES);
  if (curve->title && titled)
    append_text(plots, " title", curve->title);
  else
    g_string_append(plots, " notitle");
}

static void append_colour_bar(GString *script, const Figure *figure) {
  double low = INFINITY, high = -INFINITY;
  for (guint c = 0; c < figure->curves->len; c++) {
    const Curve *curve = figure->curves->pdata[c];
    low = curve->colour == BY_COLOUR_BAR ? fmin(low, curve->colour_value) : low;
    high = curve->colour == BY_COLOUR_BAR ? fmax(high, curve->colour_value) : high;
  }
  low = isfinite(low) ? low : 0;
  g_string_append_printf(
      script, "set palette defined (0 '#fdb863', 1 '#35a779', 2 '#31688e', 3 '#440154')\nset cbrange [%s:%s]\n",
      hs_format_number(low).text, hs_format_number(high > low ? high : low + 1).text);
  append_text(script, "set cblabel", figure->colour_bar_label);
  g_string_append_c(script, '\n');
}

static void append_range(GString *script, char axis, double low, double high) {
  g_string_append_printf(script, "set %crange [%s:%s]\n", axis, hs_format_number(low).text,
                         hs_format_number(high).text);
}

/* Sets an axis where gnuplot's automatic one is poor. gnuplot fails on a range as narrow as rounding error, and on a
 * short logarithmic range it marks only the powers of ten. */
static void append_axis(GString *script, char axis, double low, double high, gboolean logarithmic) {
  double size = fmax(fabs(low), fabs(high));
  if (!logarithmic) {
    if (high - low <= MIN_RELATIVE_RANGE * size)
      append_range(script, axis, low - (size ? size / 2 : 1), high + (size ? size / 2 : 1));
    return;
  }
  g_string_append_printf(script, "set logscale %c\n", axis);
  if (high > SHORT_LOG_RANGE * low) {
    g_string_append_printf(script, "set format %c '10^{%%T}'\n", axis);
    return;
  }
  append_range(script, axis, low / LOG_MARGIN, high * LOG_MARGIN);
  g_string_append_printf(script, "set format %c '%%g'\nset %ctics (", axis, axis);
  for (int i = 0, first = (int)floor(log10(low)) - 1; i < N_LOG_TICKS; i++)
    g_string_append_printf(script, "%ce%d%s", "12357"[i % TICKS_PER_DECADE], first + i / TICKS_PER_DECADE,
                           i < N_LOG_TICKS - 1 ? ", " : ")\n");
}

gboolean figure_to_gnuplot(const Figure *figure, char **script_text, char **data_text) {
  g_autoptr(GString) data = g_string_new(NULL);
  g_autoptr(GString) plots = g_string_new(NULL);
  Extent extent = EMPTY_EXTENT;
  int n_blocks = 0, n_titles = 0;
  glong longest_title = 0;
  for (guint i = 0; i < figure->curves->len; i++) {
    const Curve *curve = figure->curves->pdata[i];
    int n_points = append_points(data, figure, curve, &extent);
    if (n_points)
      append_plot(plots, figure, curve, n_blocks++, n_points, n_titles < MAX_IN_LEGEND);
    if (n_points && curve->title && n_titles++ < MAX_IN_LEGEND)
      longest_title = MAX(longest_title, g_utf8_strlen(curve->title, -1));
  }
  if (n_blocks == 0)
    return FALSE;

  int columns = (int)MAX(1, LEGEND_WIDTH / (longest_title + LEGEND_ENTRY_PADDING)),
      rows = (MIN(n_titles, MAX_IN_LEGEND) + columns - 1) / columns;
  GString *script = g_string_new(NULL);
  g_string_printf(script,
                  "# To restyle this figure, edit it and run gnuplot on it in this folder.\nreset\nset encoding utf8\n"
                  "set terminal svg size 600,%d font 'sans-serif,12' background 'white'\nset output '%s.svg'\n"
                  "set grid lc rgb '#d0d0d0'\nset key below Left reverse samplen 2.5 height 1 maxcols %d\n",
                  (figure->flags & EQUAL_AXES ? EQUAL_AXES_HEIGHT : PLOT_HEIGHT) + LEGEND_ROW_HEIGHT * rows,
                  figure->name, columns);
  append_text(script, "set xlabel", figure->x_label);
  append_text(script, "\nset ylabel", figure->y_label);
  g_string_append(script, figure->flags & EQUAL_AXES
                              ? "\nset size ratio -1\nset offsets graph 0.02, graph 0.02, graph 0.02, graph 0.02\n"
                              : "\n");
  /* A long channel gets room above and below, or the numbers on its short axis would overlap. */
  HsVec2 size = hs_sub(extent.high, extent.low);
  if (figure->flags & EQUAL_AXES && size.y < size.x / MAX_ASPECT_RATIO)
    append_range(script, 'y', extent.low.y + size.y / 2 - size.x / (2 * MAX_ASPECT_RATIO),
                 extent.high.y - size.y / 2 + size.x / (2 * MAX_ASPECT_RATIO));
  if (figure->flags & FROM_ZERO) {
    double low = fmin(extent.low.y, 0), high = fmax(extent.high.y, 0),
           margin = high > low ? (high - low) / RANGE_OVER_MARGIN : 1;
    append_axis(script, 'x', extent.low.x, extent.high.x, FALSE);
    append_range(script, 'y', low - margin, high + margin);
    g_string_append(script, "set zeroaxis\nset offsets graph 0.02, graph 0.02, 0, 0\n");
  } else if (!(figure->flags & EQUAL_AXES)) {
    append_axis(script, 'x', extent.low.x, extent.high.x, (figure->flags & LOG_X) != 0);
    append_axis(script, 'y', extent.low.y, extent.high.y, (figure->flags & LOG_Y) != 0);
  }
  if (figure->flags & NO_Y_AXIS) {
    append_range(script, 'y', extent.low.y - 1, extent.high.y + 1);
    g_string_append(script, "unset ytics\n");
  }
  g_string_append(script, figure->labels->str);
  if (figure->colour_bar_label)
    append_colour_bar(script, figure);
  g_string_append_printf(script, "%s\nunset output\n", plots->str);
  *script_text = g_string_free(script, FALSE);
  *data_text = g_strdup(data->str);
  return TRUE;
}
