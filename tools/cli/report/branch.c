#include "report/branch.h"

#include "report/columns.h"
#include "report/drops.h"

enum { MOST_SHAPES = 11 };
/* A column that varies by less than this fraction shows only the error. */
static const double FLAT = 1e-3;
/* So does a speed below this fraction of the drop's size times its fastest rate. */
static const double AT_REST = 1e-5;

static double cell(const Columns *columns, int row, const char *name) {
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

/* The speed if the drop travels, and else the column that varies most. */
static int choose_measure(const Columns *branch, const Columns *eigenvalues) {
  int speed = columns_find(branch, "speed"), best = columns_find(branch, "area");
  double most = FLAT, rate = 0;
  for (int row = 0; row < eigenvalues->n_rows; row++)
    rate = fmax(rate, fabs(cell(eigenvalues, row, "real")));
  for (int c = 0; c < branch->n_columns; c++) {
    double low = INFINITY, high = -INFINITY;
    for (int row = 0; row < branch->n_rows; row++) {
      low = fmin(low, columns_at(branch, row, c));
      high = fmax(high, columns_at(branch, row, c));
    }
    if (c == speed && high > AT_REST * rate * sqrt(cell(branch, 0, "area")))
      return c;
    double variation = (high - low) / fmax(high, -low);
    if (variation > most && g_regex_match_simple("^(area|perimeter|mass_.*)$", branch->names[c], G_REGEX_RAW, 0)) {
      most = variation;
      best = c;
    }
  }
  return best;
}

static void add_diagram(Page *page, JsonObject *analysis, const Columns *branch, int measure) {
  Figure *figure = page_add_figure(page, figure_new("diagram", "The bifurcation diagram.", text_in(analysis, "key"),
                                                    measure < 0 ? "" : branch->names[measure], FROM_ZERO));
  Curve *parts[] = {figure_add_curve(figure, "stable", SOLID, BLACK),
                    figure_add_curve(figure, "unstable", DASHED, BLACK)};
  for (int row = 1, before = -1; row < branch->n_rows; row++) {
    int part = cell(branch, row - 1, "unstable") > 0 || cell(branch, row, "unstable") > 0 ? 1 : 0;
    if (part != before) {
      curve_add_point(parts[part], NAN, NAN);
      curve_add_point(parts[part], cell(branch, row - 1, "value"), columns_at(branch, row - 1, measure));
    }
    curve_add_point(parts[part], cell(branch, row, "value"), columns_at(branch, row, measure));
    before = part;
  }
  static const char *const kinds[] = {"fold", "branch", "hopf"};
  for (int kind = 0; kind < (int)G_N_ELEMENTS(kinds); kind++) {
    Curve *curve = figure_add_curve(figure, kinds[kind], DOTS, kind);
    for (guint k = 0; k < length_in(analysis, "special_points"); k++) {
      JsonObject *point = object_at(analysis, "special_points", k);
      double row = number_in(point, "point");
      if (g_str_equal(text_in(point, "kind"), kinds[kind]) && row >= 0 && row < branch->n_rows)
        curve_add_point(curve, number_in(point, "value"), columns_at(branch, (int)row, measure));
    }
  }
}

static double value_at(const Columns *branch, double point) {
  return point >= 0 && point < branch->n_rows ? cell(branch, (int)point, "value") : NAN;
}

static void add_spectrum(Page *page, const char *key, const Columns *branch, const Columns *eigenvalues) {
  Figure *figure = page_add_figure(
      page, figure_new("spectrum", "The rightmost eigenvalues.", "real part", "imaginary part", FROM_ZERO));
  figure->shade_label = *key ? key : NULL;
  Curve *curve = NULL;
  for (int row = 0; row < eigenvalues->n_rows; row++) {
    if (!curve || cell(eigenvalues, row, "point") != cell(eigenvalues, row - 1, "point")) {
      curve = figure_add_curve(figure, *key ? NULL : "eigenvalue", DOTS, *key ? BY_SHADE : 0);
      curve->shade = fmax(value_at(branch, cell(eigenvalues, row, "point")), -G_MAXFLOAT);
    }
    curve_add_point(curve, cell(eigenvalues, row, "real"), cell(eigenvalues, row, "imag"));
  }
}

static void add_growths(Page *page, const char *key, const Columns *branch, const Columns *eigenvalues) {
  Figure *figure = page_add_figure(
      page, figure_new("growth", "The real parts of the eigenvalues along the branch.", key, "growth rate", FROM_ZERO));
  Curve *curves[] = {figure_add_curve(figure, "real", DOTS, 0), figure_add_curve(figure, "complex", DOTS, 1)};
  for (int row = 0; row < eigenvalues->n_rows; row++)
    curve_add_point(curves[cell(eigenvalues, row, "imag") != 0], value_at(branch, cell(eigenvalues, row, "point")),
                    cell(eigenvalues, row, "real"));
}

static void add_shapes(Page *page, const char *key, const Columns *branch, const Columns *rims) {
  Figure *figure = page_add_figure(page, figure_new("steady-shapes",
                                                    *key ? "The steady shapes along the branch." : "The steady shape.",
                                                    "x", "y", EQUAL_AXES));
  figure->shade_label = *key ? key : NULL;
  Curve *curve = NULL;
  for (int row = 0; row < rims->n_rows; row = curve_add_rim_loop(curve, rims, row))
    if (!curve || cell(rims, row, "frame") != cell(rims, row - 1, "frame")) {
      curve = figure_add_curve(figure, NULL, SOLID, *key ? BY_SHADE : BLACK);
      curve->shade = fmax(value_at(branch, cell(rims, row, "frame") - cell(rims, 0, "frame")), -G_MAXFLOAT);
    }
}

void report_branch(Page *page, const char *directory, JsonObject *analysis, gint64 first_frame) {
  g_autoptr(Columns) branch = columns_read(directory, "branch.csv", G_MAXINT, NULL),
                     eigenvalues = columns_read(directory, "eigenvalues.csv", G_MAXINT, NULL);
  g_autoptr(Columns) rims = columns_read_part(directory, "rims.csv", first_frame, G_MAXINT64, MOST_SHAPES, NULL);
  if (!branch || !eigenvalues || !rims || branch->n_rows == 0)
    return;
  const char *key = text_in(analysis, "key");
  page_add_text(page, "h2", "Steady states");
  g_autofree char *first = g_strdup_printf("The %ssteady state has the speed %.6g, and %.0f unstable eigenvalues.",
                                           *key ? "first " : "", cell(branch, 0, "speed"), cell(branch, 0, "unstable"));
  page_add_text(page, "p", first);
  add_special_table(page, analysis);
  if (*key) {
    add_diagram(page, analysis, branch, choose_measure(branch, eigenvalues));
    add_growths(page, key, branch, eigenvalues);
  }
  add_spectrum(page, key, branch, eigenvalues);
  add_shapes(page, key, branch, rims);
}
