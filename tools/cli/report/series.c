#include "report/series.h"

/* Changes below this fraction of a column's first value are the rounding error that a long run accumulates. */
static const double ROUNDING = 1e-11;
/* A column that changes by less than this fraction of its first value is plotted as its relative change. */
static const double SMALL_CHANGE = 1e-3;
/* A drop is at rest if its centroid moves by less than this fraction of its radius. */
static const double MIN_DISPLACEMENT = 1e-8;

typedef struct {
  Page *page;
  const Columns *series;
  GString *constants; /* the names of the columns whose figures are not shown */
} Plots;

static double value_of(const Columns *series, int row, const char *name) {
  return columns_at(series, row, columns_find(series, name));
}

static void list_as_constant(const Plots *plots, const char *name, double value) {
  g_string_append_printf(plots->constants, "%s%s = %.6g", plots->constants->len ? ", " : "", name, value);
}

static void add_column(const Plots *plots, int column, const char *caption, FigureFlags flags) {
  const Columns *series = plots->series;
  const char *name = series->names[column];
  double first = NAN, change = 0;
  for (int row = 0; row < series->n_rows; row++) {
    first = isnan(first) ? columns_at(series, row, column) : first;
    change = fmax(change, fabs(columns_at(series, row, column) - first));
  }
  if (change <= ROUNDING * fabs(first)) {
    list_as_constant(plots, name, first);
    flags |= NOT_IN_REPORT;
  }
  gboolean relative = change < SMALL_CHANGE * fabs(first) && !(flags & LOG_Y);
  g_autofree char *label = relative ? g_strdup_printf("%s / initial - 1", name) : g_strdup(name);
  g_autofree char *text =
      relative ? g_strdup_printf("%s, against its initial %.6g.", caption, first) : g_strconcat(caption, ".", NULL);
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

/* The speed of a drop at rest is all rounding error, so the displacement of the centroid decides whether it is
 * shown. */
static void add_speed(const Plots *plots, double radius) {
  const Columns *series = plots->series;
  double displacement = 0;
  for (int row = 0; row < series->n_rows; row++)
    displacement = fmax(displacement, hypot(value_of(series, row, "centroid_x") - value_of(series, 0, "centroid_x"),
                                            value_of(series, row, "centroid_y") - value_of(series, 0, "centroid_y")));
  FigureFlags flags = displacement < MIN_DISPLACEMENT * radius ? NOT_IN_REPORT : 0;
  if (flags)
    list_as_constant(plots, "speed", 0);
  Figure *figure =
      page_add_figure(plots->page, figure_new("speed", "The speed of the centre of mass.", "time", "speed", flags));
  Curve *curve = figure_add_curve(figure, NULL, SOLID, 0);
  for (int row = 0; row < series->n_rows; row++)
    curve_add_point(curve, value_of(series, row, "time"), speed_at(series, row));
}

void report_series(Page *page, const Columns *series, JsonObject *summary) {
  g_autoptr(GString) constants = g_string_new(NULL);
  const Plots plots = {.page = page, .series = series, .constants = constants};
  static const char *const standard_columns[][2] = {
      {"area", "The area"},
      {"perimeter", "The perimeter"},
      {"dt", "The length of the steps"},
      {"nodes", "The number of nodes"},
      {"min_quality", "The worst cell's quality, where 1 is equilateral"}};
  for (gsize i = 0; i < G_N_ELEMENTS(standard_columns); i++)
    if (columns_find(series, standard_columns[i][0]) >= 0)
      add_column(&plots, columns_find(series, standard_columns[i][0]), standard_columns[i][1],
                 g_str_equal(standard_columns[i][0], "dt") ? LOG_Y : 0);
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
