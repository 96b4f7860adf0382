#include "report/branch.h"

#include "report/columns.h"
#include "report/drops.h"

enum { MAX_SHAPES = 11 };
/* A column that varies along the branch by less than this fraction of its size shows only numerical error. */
static const double MIN_VARIATION = 1e-3;
/* A drop is taken to be at rest if its speed is below this fraction of sqrt(area) times the largest real part, in
 * magnitude, of any eigenvalue. */
static const double MIN_RELATIVE_SPEED = 1e-5;

static double value_of(const Columns *columns, int row, const char *name) {
  return columns_at(columns, row, columns_find(columns, name));
}

static void add_special_table(Page *page, JsonObject *analysis) {
  g_autoptr(GPtrArray) table = table_new();
  table_add_row(table);
  for (const char *const *heading = (const char *const[]){"point", "kind", text_in(analysis, "key"), "frequency", NULL};
       *heading; heading++)
    table_add_text(table, *heading);
  for (guint k = 0; k < length_in(analysis, "special_points"); k++) {
    JsonObject *point = object_at(analysis, "special_points", k);
    table_add_row(table);
    table_add_number(table, "%.0f", number_in(point, "point"));
    table_add_text(table, text_in(point, "kind"));
    table_add_number(table, "%.6g", number_in(point, "value"));
    table_add_number(table, "%.6g", number_in(point, "frequency"));
  }
  if (table->len > 1)
    page_add_table(page, table);
}

/* The column to plot in the bifurcation diagram: the speed if the drop travels, and else whichever of the area, the
 * perimeter and the masses varies most. */
static int choose_ordinate(const Columns *branch, const Columns *eigenvalues) {
  int speed = columns_find(branch, "speed"), best = columns_find(branch, "area");
  double largest_variation = MIN_VARIATION, rate = 0;
  for (int row = 0; row < eigenvalues->n_rows; row++)
    rate = fmax(rate, fabs(value_of(eigenvalues, row, "real")));
  for (int c = 0; c < branch->n_columns; c++) {
    double low = INFINITY, high = -INFINITY;
    for (int row = 0; row < branch->n_rows; row++) {
      low = fmin(low, columns_at(branch, row, c));
      high = fmax(high, columns_at(branch, row, c));
    }
    if (c == speed && high > MIN_RELATIVE_SPEED * rate * sqrt(value_of(branch, 0, "area")))
      return c;
    double variation = (high - low) / fmax(high, -low);
    if (variation > largest_variation &&
        g_regex_match_simple("^(area|perimeter|mass_.*)$", branch->names[c], G_REGEX_RAW, 0)) {
      largest_variation = variation;
      best = c;
    }
  }
  return best;
}

static void add_diagram(Page *page, JsonObject *analysis, const Columns *branch, int ordinate) {
  Figure *figure =
      page_add_figure(page, figure_new("diagram", "The bifurcation diagram.", text_in(analysis, "key"),
                                       ordinate < 0 ? "" : branch->names[ordinate], FROM_ZERO | OPENS_REPORT));
  Curve *parts[] = {figure_add_curve(figure, "stable", SOLID, BLACK),
                    figure_add_curve(figure, "unstable", DASHED, BLACK)};
  for (int row = 1, before = -1; row < branch->n_rows; row++) {
    int part = value_of(branch, row - 1, "unstable") > 0 || value_of(branch, row, "unstable") > 0 ? 1 : 0;
    if (part != before) {
      curve_add_point(parts[part], NAN, NAN);
      curve_add_point(parts[part], value_of(branch, row - 1, "value"), columns_at(branch, row - 1, ordinate));
    }
    curve_add_point(parts[part], value_of(branch, row, "value"), columns_at(branch, row, ordinate));
    before = part;
  }
  static const char *const kinds[] = {"fold", "branch", "hopf"};
  for (int kind = 0; kind < (int)G_N_ELEMENTS(kinds); kind++) {
    Curve *curve = figure_add_curve(figure, kinds[kind], DOTS, kind);
    for (guint k = 0; k < length_in(analysis, "special_points"); k++) {
      JsonObject *point = object_at(analysis, "special_points", k);
      double row = number_in(point, "point");
      if (g_str_equal(text_in(point, "kind"), kinds[kind]) && row >= 0 && row < branch->n_rows)
        curve_add_point(curve, number_in(point, "value"), columns_at(branch, (int)row, ordinate));
    }
  }
}

static double parameter_at(const Columns *branch, double point) {
  return point >= 0 && point < branch->n_rows ? value_of(branch, (int)point, "value") : NAN;
}

static void add_spectrum(Page *page, const char *key, const Columns *branch, const Columns *eigenvalues) {
  Figure *figure = page_add_figure(page, figure_new("spectrum", "The rightmost eigenvalues.", "real part",
                                                    "imaginary part", FROM_ZERO | OPENS_REPORT));
  figure->colour_bar_label = *key ? key : NULL;
  Curve *curve = NULL;
  for (int row = 0; row < eigenvalues->n_rows; row++) {
    if (!curve || value_of(eigenvalues, row, "point") != value_of(eigenvalues, row - 1, "point")) {
      curve = figure_add_curve(figure, *key ? NULL : "eigenvalue", DOTS, *key ? BY_COLOUR_BAR : 0);
      curve->colour_value = fmax(parameter_at(branch, value_of(eigenvalues, row, "point")), -G_MAXFLOAT);
    }
    curve_add_point(curve, value_of(eigenvalues, row, "real"), value_of(eigenvalues, row, "imag"));
  }
}

static void add_growth_rates(Page *page, const char *key, const Columns *branch, const Columns *eigenvalues) {
  Figure *figure = page_add_figure(
      page, figure_new("growth", "The real parts of the eigenvalues along the branch.", key, "growth rate", FROM_ZERO));
  Curve *curves[] = {figure_add_curve(figure, "real", DOTS, 0), figure_add_curve(figure, "complex", DOTS, 1)};
  for (int row = 0; row < eigenvalues->n_rows; row++)
    curve_add_point(curves[value_of(eigenvalues, row, "imag") != 0],
                    parameter_at(branch, value_of(eigenvalues, row, "point")), value_of(eigenvalues, row, "real"));
}

static void add_shapes(Page *page, const char *key, const Columns *branch, const Columns *rims) {
  Figure *figure = page_add_figure(page, figure_new("steady-shapes",
                                                    *key ? "The steady shapes along the branch." : "The steady shape.",
                                                    "x", "y", EQUAL_AXES));
  figure->colour_bar_label = *key ? key : NULL;
  Curve *curve = NULL;
  for (int row = 0; row < rims->n_rows; row = curve_add_rim_loop(curve, rims, row))
    if (!curve || value_of(rims, row, "frame") != value_of(rims, row - 1, "frame")) {
      curve = figure_add_curve(figure, NULL, SOLID, *key ? BY_COLOUR_BAR : BLACK);
      curve->colour_value =
          fmax(parameter_at(branch, value_of(rims, row, "frame") - value_of(rims, 0, "frame")), -G_MAXFLOAT);
    }
}

void report_branch(Page *page, const char *directory, JsonObject *analysis, gint64 first_frame) {
  g_autoptr(Columns) branch = columns_read(directory, "branch.csv", G_MAXINT, NULL),
                     eigenvalues = columns_read(directory, "eigenvalues.csv", G_MAXINT, NULL);
  g_autoptr(Columns) rims = columns_read_part(directory, "rims.csv", first_frame, G_MAXINT64, MAX_SHAPES, NULL);
  if (!branch || !eigenvalues || !rims || branch->n_rows == 0)
    return;
  const char *key = text_in(analysis, "key");
  page_add_text(page, "h2", "Steady states");
  g_autofree char *first =
      g_strdup_printf("The %ssteady state has the speed %.6g, and %.0f unstable eigenvalues.", *key ? "first " : "",
                      value_of(branch, 0, "speed"), value_of(branch, 0, "unstable"));
  page_add_text(page, "p", first);
  add_special_table(page, analysis);
  if (*key) {
    add_diagram(page, analysis, branch, choose_ordinate(branch, eigenvalues));
    add_growth_rates(page, key, branch, eigenvalues);
  }
  add_spectrum(page, key, branch, eigenvalues);
  add_shapes(page, key, branch, rims);
}
