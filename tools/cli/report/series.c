#include "report/series.h"

/* Changes below this fraction of a column's size are the rounding of a long run. */
static const double ROUNDING = 1e-11;

typedef struct {
  Page *page;
  const Columns *series;
  GString *constants; /* the names of the columns whose figures are not shown */
} Plots;

static double value_of(const Columns *series, int row, const char *name) {
  return columns_at(series, row, columns_find(series, name));
}

static void leave_out(const Plots *plots, const char *name, double value) {
  g_string_append_printf(plots->constants, "%s%s = %.10g", plots->constants->len ? ", " : "", name, value);
}

/* A quantity that hardly changes is shown by its change, which is then the thing to see. */
static void add_column(const Plots *plots, int column, const char *caption, FigureFlags flags) {
  const Columns *series = plots->series;
  const char *name = series->names[column];
  double first = NAN, change = 0;
  for (int row = 0; row < series->n_rows; row++) {
    first = isnan(first) ? columns_at(series, row, column) : first;
    change = fmax(change, fabs(columns_at(series, row, column) - first));
  }
  if (change <= ROUNDING * fabs(first)) {
    leave_out(plots, name, first);
    flags |= OFF_PAGE;
  }
  gboolean relative = change < 1e-3 * fabs(first) && !(flags & LOG_Y);
  g_autofree char *label = relative ? g_strdup_printf("%s / initial - 1", name) : g_strdup(name);
  g_autofree char *text =
      relative ? g_strdup_printf("%s, against its initial %.10g.", caption, first) : g_strconcat(caption, ".", NULL);
  g_autofree char *file =
      g_strcanon(g_strconcat("series-", name, NULL), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-", '_');
  Curve *curve =
      figure_add_curve(page_add_figure(plots->page, figure_new(file, text, "time", label, flags)), NULL, SOLID, 0);
  for (int row = 0; row < series->n_rows; row++)
    curve_add_point(curve, value_of(series, row, "time"),
                    relative ? columns_at(series, row, column) / first - 1 : columns_at(series, row, column));
}

static double speed_at(const Columns *series, int row) {
  return hypot(value_of(series, row, "velocity_x"), value_of(series, row, "velocity_y"));
}

/* A speed has no size of its own to compare with, so it is judged by how far the centroid has gone. */
static void add_speed(const Plots *plots, double radius) {
  const double least_way = 1e-8;
  const Columns *series = plots->series;
  double way = 0;
  for (int row = 0; row < series->n_rows; row++)
    way = fmax(way, hypot(value_of(series, row, "centroid_x") - value_of(series, 0, "centroid_x"),
                          value_of(series, row, "centroid_y") - value_of(series, 0, "centroid_y")));
  FigureFlags flags = way < least_way * radius ? OFF_PAGE : 0;
  if (flags)
    leave_out(plots, "speed", 0);
  Figure *figure =
      page_add_figure(plots->page, figure_new("speed", "The speed of the centre of mass.", "time", "speed", flags));
  Curve *curve = figure_add_curve(figure, NULL, SOLID, 0);
  for (int row = 0; row < series->n_rows; row++)
    curve_add_point(curve, value_of(series, row, "time"), speed_at(series, row));
}

void report_series(Page *page, const Columns *series, JsonObject *summary) {
  g_autoptr(GString) constants = g_string_new(NULL);
  const Plots plots = {.page = page, .series = series, .constants = constants};
  static const char *const usual[][2] = {{"area", "The area"},
                                         {"perimeter", "The perimeter"},
                                         {"dt", "The length of the steps"},
                                         {"nodes", "The number of nodes"},
                                         {"min_quality", "The worst cell's quality, where 1 is equilateral"}};
  for (gsize i = 0; i < G_N_ELEMENTS(usual); i++)
    if (columns_find(series, usual[i][0]) >= 0)
      add_column(&plots, columns_find(series, usual[i][0]), usual[i][1], g_str_equal(usual[i][0], "dt") ? LOG_Y : 0);
  add_speed(&plots, number_in(summary, "initial_radius"));
  for (int c = columns_find(series, "min_quality") + 1; c < series->n_columns; c++)
    if (!g_regex_match_simple("^(cos|sin)_[0-9]+$", series->names[c], G_REGEX_RAW, 0)) {
      g_autofree char *caption = g_strconcat("The couplings' column ", series->names[c], NULL);
      add_column(&plots, c, caption, 0);
    }
  g_autofree char *sentence = g_strdup_printf("These change only by rounding, and have no figure: %s.", constants->str);
  if (constants->len)
    page_add_text(page, "p", sentence);
}
