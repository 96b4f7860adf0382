/* One run in pictures. */
#include "json.h"
#include "report/branch.h"
#include "report/columns.h"
#include "report/drops.h"
#include "report/page.h"
#include "report/report.h"

#include <heleshaw/text.h>

enum { MOST_ROWS = 1500, MOST_SHAPES = 11 };

static double value_of(const Columns *series, int row, const char *name) {
  return columns_at(series, row, columns_find(series, name));
}

static void add_shapes(Page *page, const char *directory, const Columns *rims) {
  Figure *figure = page_add_figure(page, figure_new("shapes", "The rims over time.", "x", "y", EQUAL_AXES));
  figure->shade_label = "time";
  Curve *curve = NULL;
  for (int row = 0; row < rims->n_rows; row = curve_add_rim_loop(curve, rims, row))
    if (!curve || value_of(rims, row, "frame") != value_of(rims, row - 1, "frame")) {
      curve = figure_add_curve(figure, NULL, SOLID, BY_SHADE);
      curve->shade = value_of(rims, row, "time");
    }
  if (!figure_add_walls(figure, directory))
    figure_gather_shapes(figure);
}

/* A quantity that hardly changes is shown by its change, which is then the thing to see. */
static void add_column(Page *page, const Columns *series, int column, const char *caption, FigureFlags flags) {
  const char *name = series->names[column];
  double first = columns_at(series, 0, column), change = 0;
  for (int row = 0; row < series->n_rows; row++)
    change = fmax(change, fabs(columns_at(series, row, column) - first));
  gboolean relative = change < 1e-3 * fabs(first);
  g_autofree char *label = relative ? g_strdup_printf("%s / initial - 1", name) : g_strdup(name);
  g_autofree char *text =
      relative ? g_strdup_printf("%s, against its initial %.10g.", caption, first) : g_strconcat(caption, ".", NULL);
  g_autofree char *file =
      g_strcanon(g_strconcat("series-", name, NULL), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-", '_');
  Curve *curve = figure_add_curve(page_add_figure(page, figure_new(file, text, "time", label, flags)), NULL, SOLID, 0);
  for (int row = 0; row < series->n_rows; row++)
    curve_add_point(curve, value_of(series, row, "time"),
                    relative ? columns_at(series, row, column) / first - 1 : columns_at(series, row, column));
}

static void add_speed(Page *page, const Columns *series) {
  Figure *figure = page_add_figure(page, figure_new("speed", "The speed of the centre of mass.", "time", "speed", 0));
  Curve *curve = figure_add_curve(figure, NULL, SOLID, 0);
  for (int row = 0; row < series->n_rows; row++)
    curve_add_point(curve, value_of(series, row, "time"),
                    hypot(value_of(series, row, "velocity_x"), value_of(series, row, "velocity_y")));
}

static double amplitude_of(const Columns *series, int row, int cos_column) {
  return hypot(columns_at(series, row, cos_column), columns_at(series, row, cos_column + 1));
}

static void add_theory(Figure *figure, JsonObject *summary) {
  Curve *curve = figure_add_curve(figure, "linear theory", DASHED, BLACK);
  for (guint i = 0; i < length_in(summary, "modes"); i++) {
    JsonObject *mode = object_at(summary, "modes", i);
    double until = number_in(mode, "fitted_until"), initial = number_in(mode, "initial_amplitude");
    double exponent = number_in(mode, "predicted_rate") * until, shown = 6 / fmax(fabs(exponent), 6);
    curve_add_point(curve, 0, isnan(exponent) ? NAN : initial);
    curve_add_point(curve, shown * until, initial * exp(shown * exponent));
    curve_add_point(curve, NAN, NAN);
  }
}

/* Modes that never reach a thousandth of the largest are noise. */
static void add_modes(Page *page, const Columns *series, JsonObject *summary) {
  Figure *figure =
      page_add_figure(page, figure_new("modes", "The amplitudes of the rim's Fourier modes, about the centroid.",
                                       "time", "amplitude", LOG_Y));
  int first = columns_find(series, "cos_2"), count = 0;
  while (first >= 0 && first + 2 * count + 1 < series->n_columns &&
         g_str_has_prefix(series->names[first + 2 * count], "cos_") &&
         g_ascii_isdigit(series->names[first + 2 * count][4]))
    count++;
  g_autofree double *peaks = g_new0(double, count + 1);
  for (int m = 0; m < count; m++)
    for (int row = 0; row < series->n_rows; row++) {
      peaks[m] = fmax(peaks[m], amplitude_of(series, row, first + 2 * m));
      peaks[count] = fmax(peaks[count], peaks[m]);
    }
  for (int m = 0, colour = 0; m < count; m++) {
    if (!(peaks[m] > 1e-3 * peaks[count]))
      continue;
    g_autofree char *title = g_strdup_printf("mode %d", m + 2);
    Curve *curve = figure_add_curve(figure, title, SOLID, colour++);
    for (int row = 0; row < series->n_rows; row++) {
      double amplitude = amplitude_of(series, row, first + 2 * m);
      curve_add_point(curve, value_of(series, row, "time"), amplitude > 1e-7 * peaks[count] ? amplitude : NAN);
    }
  }
  add_theory(figure, summary);
}

static void add_series(Page *page, const Columns *series, JsonObject *summary) {
  if (series->n_rows == 0 || columns_find(series, "min_quality") < 0)
    return;
  add_modes(page, series, summary);
  static const char *const usual[][2] = {{"area", "The area"},
                                         {"perimeter", "The perimeter"},
                                         {"dt", "The length of the steps"},
                                         {"nodes", "The number of nodes"},
                                         {"min_quality", "The worst cell's quality, where 1 is equilateral"}};
  for (gsize i = 0; i < G_N_ELEMENTS(usual); i++)
    if (columns_find(series, usual[i][0]) >= 0)
      add_column(page, series, columns_find(series, usual[i][0]), usual[i][1],
                 g_str_equal(usual[i][0], "dt") ? LOG_Y : 0);
  add_speed(page, series);
  for (int c = columns_find(series, "min_quality") + 1; c < series->n_columns; c++)
    if (!g_regex_match_simple("^(cos|sin)_[0-9]+$", series->names[c], G_REGEX_RAW, 0)) {
      g_autofree char *caption = g_strconcat("The couplings' column ", series->names[c], NULL);
      add_column(page, series, c, caption, 0);
    }
}

/* One row for each object, with these members. */
static void add_members(Page *page, JsonObject *summary, const char *list, const char *const *names) {
  g_autoptr(GPtrArray) table = table_new();
  table_add_row(table);
  for (const char *const *name = names; *name; name++) {
    g_autofree char *heading = g_strdelimit(g_strdup(*name), "_", ' ');
    table_add_text(table, heading);
  }
  for (guint i = 0; i < (list ? length_in(summary, list) : 1); i++) {
    table_add_row(table);
    for (const char *const *name = names; *name; name++) {
      double value = number_in(list ? object_at(summary, list, i) : summary, *name);
      table_add_number(table, value == round(value) ? "%.15g" : "%.6g", value);
    }
  }
  if (table->len > 1)
    page_add_table(page, table);
}

static void add_summary(Page *page, JsonObject *summary) {
  if (!summary) {
    page_add_text(page, "strong", "This run has no summary: it is still running, or it was killed.");
    return;
  }
  g_autofree char *ending = g_strdup_printf("Status %s: %s.", text_in(summary, "status"), text_in(summary, "reason"));
  page_add_text(page, g_str_equal(text_in(summary, "status"), "completed") ? "p" : "strong", ending);
  for (guint i = 0; i < length_in(summary, "warnings"); i++) {
    g_autofree char *warning = g_strdup_printf("Warning: %s.", text_at(summary, "warnings", i));
    page_add_text(page, "strong", warning);
  }
  add_members(page, summary, NULL,
              (const char *const[]){"time", "steps", "rejected_steps", "remeshes", "newton_iterations", "nodes",
                                    "rim_nodes", "area_drift", "wall_seconds", NULL});
  add_members(
      page, summary, "modes",
      (const char *const[]){"mode", "initial_amplitude", "fitted_rate", "predicted_rate", "fitted_until", NULL});
}

static void add_verification(Page *page, const char *directory) {
  g_autoptr(JsonObject) verdict = read_json(directory, VERDICT_FILE);
  if (!verdict) {
    page_add_text(page, "p", "This run has not been verified. The command heleshaw verify measures its error.");
    return;
  }
  page_add_text(page, "h2", "Verification against a finer run");
  static const char *const lists[][3] = {{"findings", "p", "Found"}, {"warnings", "strong", "Warning"}};
  for (gsize k = 0; k < G_N_ELEMENTS(lists); k++)
    for (guint i = 0; i < length_in(verdict, lists[k][0]); i++) {
      g_autofree char *sentence = g_strdup_printf("%s: %s.", lists[k][2], text_at(verdict, lists[k][0], i));
      page_add_text(page, lists[k][1], sentence);
    }
  g_autoptr(Columns) errors = columns_read(directory, "verification.csv", G_MAXINT, NULL);
  Figure *figure = page_add_figure(
      page, figure_new("verification", "The error of the rim, as a length, and of each field, over its size.", "time",
                       "error", LOG_Y));
  for (int c = 1; errors && c < errors->n_columns; c++) {
    Curve *curve = figure_add_curve(figure, errors->names[c], SOLID, c - 1);
    for (int row = 1; row < errors->n_rows; row++)
      curve_add_point(curve, columns_at(errors, row, 0), columns_at(errors, row, c));
  }
}

gboolean report_run(const char *directory, GError **error) {
  g_autoptr(Columns) series = columns_read(directory, "series.csv", MOST_ROWS, error);
  if (!series)
    return FALSE;
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json");
  JsonObject *analysis = object_in(summary, "analysis");
  gint64 n_frames = number_in(analysis, "points") > 0
                        ? (gint64)fmin(fmax(number_in(analysis, "first_frame"), 0), G_MAXINT)
                        : G_MAXINT64;
  g_autoptr(Columns) rims = columns_read_part(directory, "rims.csv", 0, n_frames, MOST_SHAPES, NULL);
  g_autoptr(Page) page = page_new(directory);
  add_summary(page, summary);
  if (n_frames < G_MAXINT64)
    report_branch(page, directory, analysis, n_frames);
  add_verification(page, directory);
  if (rims) {
    add_shapes(page, directory, rims);
    report_drops(page, directory, rims, n_frames);
  }
  add_series(page, series, summary);
  g_autofree char *path = g_build_filename(directory, "study.yaml", NULL), *study = hs_text_read(path, 16 << 20, NULL);
  return page_write(page, study ? study : "", error);
}
