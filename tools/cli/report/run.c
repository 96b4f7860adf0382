/* The report of a single run. */
#include "json.h"
#include "report/branch.h"
#include "report/columns.h"
#include "report/drops.h"
#include "report/modes.h"
#include "report/page.h"
#include "report/player.h"
#include "report/report.h"
#include "report/series.h"

#include <heleshaw/text.h>

/* The figures sample about this many rows of series.csv, and this many frames of rims.csv. */
enum { MAX_ROWS = 1500, MAX_SHAPES = 11 };
enum { MAX_STUDY_BYTES = 16 << 20 };
/* A field whose relative error never exceeds this value has only rounding error, and gets no curve. */
static const double ROUNDING_ERROR = 1e-12;
/* The column of verification.csv that has the rim's error, which is a length and not a relative error. */
enum { RIM_ERROR_COLUMN = 1 };

static double value_of(const Columns *series, int row, const char *name) {
  return columns_at(series, row, columns_find(series, name));
}

static void add_shapes(Page *page, const char *directory, const Columns *rims) {
  Figure *figure = page_add_figure(page, figure_new("shapes", "The rims over time.", "x", "y", EQUAL_AXES));
  figure->colour_bar_label = "time";
  Curve *curve = NULL;
  for (int row = 0; row < rims->n_rows; row = curve_add_rim_loop(curve, rims, row))
    if (!curve || value_of(rims, row, "frame") != value_of(rims, row - 1, "frame")) {
      curve = figure_add_curve(figure, NULL, SOLID, BY_COLOUR_BAR);
      curve->colour_value = value_of(rims, row, "time");
    }
  if (!figure_add_walls(figure, directory))
    figure_centre_distant_shapes(figure);
}

/* Adds a table with a column for each of `names`. It has a row for each object of the summary's array `list`, or with a
 * NULL `list` one row for the summary itself. */
static void add_summary_table(Page *page, JsonObject *summary, const char *list, const char *const *names) {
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
      gboolean is_rough = g_str_has_suffix(*name, "_drift") || g_str_has_suffix(*name, "_seconds");
      table_add_number(table, value == round(value) ? "%.15g" : is_rough ? "%.2g" : "%.6g", value);
    }
  }
  if (table->len > 1)
    page_add_table(page, table);
}

/* The worst news comes first. */
static void add_verdict(Page *page, JsonObject *summary, JsonObject *verification) {
  const char *status = text_in(summary, "status");
  guint n_warnings = length_in(summary, "warnings") + length_in(verification, "warnings");
  if (!summary)
    page_add_verdict(page, DOUBTFUL, "This run has no summary: it is still running, or it was killed.");
  else if (g_str_equal(status, "failed"))
    page_add_verdict(page, BAD, "The run failed.");
  else if (verification && !flag_in(verification, "trusted"))
    page_add_verdict(page, BAD, "Do not trust this run after t = %.4g.", number_in(verification, "trusted_until"));
  else if (g_str_equal(status, "interrupted"))
    page_add_verdict(page, DOUBTFUL, "The run was interrupted, and can be resumed.");
  else if (number_in(verification, "error_over_accuracy") > 1)
    page_add_verdict(page, DOUBTFUL, "The run misses its accuracy after t = %.4g.",
                     number_in(verification, "accurate_until"));
  else
    page_add_verdict(page, verification && !n_warnings ? GOOD : DOUBTFUL, "%s%s, and %s.",
                     g_str_equal(status, "completed") ? "The run completed" : "The run stopped early",
                     n_warnings ? " with warnings" : "",
                     !verification                       ? "its error has not been measured"
                     : flag_in(verification, "accurate") ? "a finer run confirms its accuracy"
                                                         : "a finer run has measured its error");
  if (!summary)
    return;
  g_autofree char *ending = g_strdup_printf("Status %s: %s.", status, text_in(summary, "reason"));
  page_add_text(page, "p", ending);
  for (guint i = 0; i < length_in(summary, "warnings"); i++) {
    g_autofree char *warning = g_strdup_printf("Warning: %s.", text_at(summary, "warnings", i));
    page_add_text(page, "strong", warning);
  }
}

static void add_summary(Page *page, JsonObject *summary) {
  page_add_text(page, "h2", "The run in numbers");
  for (guint i = 0; i < length_in(summary, "order_held_by"); i++) {
    g_autofree char *remark =
        g_strdup_printf("The order of the elements is held down by %s, which has not declared a higher one.",
                        text_at(summary, "order_held_by", i));
    page_add_text(page, "p", remark);
  }
  add_summary_table(page, summary, NULL,
                    (const char *const[]){"time", "steps", "rejected_steps", "remeshes", "newton_iterations", "nodes",
                                          "rim_nodes", "mesh_order",
                                          isnan(number_in(summary, "volume_drift")) ? "area_drift" : "volume_drift",
                                          "wall_seconds", NULL});
  add_summary_table(
      page, summary, "modes",
      (const char *const[]){"mode", "initial_amplitude", "fitted_rate", "predicted_rate", "fitted_until", NULL});
}

static gboolean is_only_rounding(const Columns *errors, int column) {
  for (int row = 1; row < errors->n_rows; row++)
    if (column == RIM_ERROR_COLUMN || columns_at(errors, row, column) > ROUNDING_ERROR)
      return FALSE;
  return TRUE;
}

static void add_verification(Page *page, const char *directory, JsonObject *verification) {
  if (!verification) {
    page_add_text(page, "p", "This run has not been verified. The command heleshaw verify measures its error.");
    return;
  }
  g_autoptr(JsonObject) convergence = read_json(directory, CONVERGENCE_FILE);
  if (convergence) {
    g_autofree char *sentence =
        g_strdup_printf("%s: %s.", flag_in(convergence, "converged") ? "Converged" : "Not converged",
                        text_in(convergence, "conclusion"));
    page_add_text(page, "strong", sentence);
  }
  static const char *const lists[][3] = {{"findings", "p", "Found"}, {"warnings", "strong", "Warning"}};
  for (gsize k = 0; k < G_N_ELEMENTS(lists); k++)
    for (guint i = 0; i < length_in(verification, lists[k][0]); i++) {
      g_autofree char *sentence = g_strdup_printf("%s: %s.", lists[k][2], text_at(verification, lists[k][0], i));
      page_add_text(page, lists[k][1], sentence);
    }
  g_autoptr(Columns) errors = columns_read(directory, "verification.csv", G_MAXINT, NULL);
  Figure *figure = page_add_figure(
      page, figure_new("verification", "The error of the rim, as a length, and of each field, over its size.", "time",
                       "error", LOG_Y));
  for (int c = 1; errors && c < errors->n_columns; c++) {
    Curve *curve = is_only_rounding(errors, c) ? NULL : figure_add_curve(figure, errors->names[c], SOLID, c - 1);
    for (int row = 1; curve && row < errors->n_rows; row++)
      curve_add_point(curve, columns_at(errors, row, 0), columns_at(errors, row, c));
  }
}

gboolean report_run(const char *directory, GError **error) {
  g_autoptr(Columns) series = columns_read(directory, "series.csv", MAX_ROWS, error);
  if (!series)
    return FALSE;
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json");
  JsonObject *analysis = object_in(summary, "analysis");
  gint64 n_frames = number_in(analysis, "points") > 0
                        ? (gint64)fmin(fmax(number_in(analysis, "first_frame"), 0), G_MAXINT)
                        : G_MAXINT64;
  g_autoptr(Columns) rims = columns_read_part(directory, "rims.csv", 0, n_frames, MAX_SHAPES, NULL);
  g_autoptr(Page) page = page_new(directory);
  g_autoptr(JsonObject) verification = read_json(directory, VERIFICATION_FILE);
  add_verdict(page, summary, verification);
  add_verification(page, directory, verification);
  if (n_frames < G_MAXINT64)
    report_branch(page, directory, analysis, n_frames);
  page_turn_to(page, n_frames < G_MAXINT64 ? DETAILS : PICTURE); /* an analysis opens with its own figure */
  report_player(page, directory);
  page_turn_to(page, DETAILS);
  if (summary)
    add_summary(page, summary);
  if (rims) {
    add_shapes(page, directory, rims);
    report_drops(page, directory, rims, n_frames);
  }
  if (series->n_rows > 0 && columns_find(series, "min_quality") >= 0) {
    report_modes(page, directory, series, summary, n_frames);
    report_series(page, series, summary);
  }
  g_autofree char *path = g_build_filename(directory, "study.yaml", NULL),
                  *study = hs_text_read(path, MAX_STUDY_BYTES, NULL);
  return page_write(page, study ? study : "", error);
}
