/* The report of a sweep: its table of cases and its figures. */
#include "cli.h"
#include "report/page.h"
#include "report/report.h"
#include "sweep/cases.h"
#include "sweep/plan.h"
#include "terminal.h"

/* More outlines than this cannot be told apart. */
enum { MAX_SHAPES = 40 };
/* With more cases than this, the legend of the outlines gives each case's number instead of its values. */
enum { MAX_CASES_WITH_VALUES = 8 };
enum { ALL_KEYS = -1 };
/* A key whose values span at least this factor gets a logarithmic axis. */
static const double LOG_AXIS_RATIO = 10;

static gboolean changes_problem(const Sweep *sweep) {
  for (int k = 0; k < sweep->n_keys; k++)
    if (sweep->roles[k] == CHANGES_PROBLEM)
      return TRUE;
  return FALSE;
}

/* With `exact`, the table for cases.csv, which has every digit and every column. Otherwise a rounded table for
 * reading. */
static Table *cases_table(const Sweep *sweep, gboolean exact) {
  static const char *const headings[] = {"status",       "error",      "area_drift",  "steps", "newton_iterations",
                                         "wall_seconds", "order_time", "order_space", "speed", "compared_with",
                                         "side_by_side", "reason"};
  Table *table = table_new();
  table_add_row(table);
  table_add_text(table, "case");
  for (int k = 0; k < sweep->n_keys; k++)
    table_add_text(table, sweep_key(sweep, k));
  for (gsize i = 0; i < G_N_ELEMENTS(headings); i++)
    table_add_text(table, headings[i]);
  gboolean verified = FALSE;
  for (int i = 0; i < sweep->n_cases; i++)
    verified |= sweep->cases[i].verification != NULL;
  if (verified) {
    table_add_text(table, "verified_error");
    table_add_text(table, "trusted_until");
  }
  for (int i = 0; i < sweep->n_cases; i++) {
    const Case *c = &sweep->cases[i];
    table_add_row(table);
    table_add_number(table, NULL, i);
    for (int k = 0; k < sweep->n_keys; k++)
      table_add_text(table, case_value(c, k));
    table_add_text(table, c->status);
    if (!exact && c->finest == i)
      table_add_text(table, "finest");
    else
      table_add_number(table, exact ? NULL : "%.2e", c->error);
    table_add_number(table, exact ? NULL : "%.1e", number_in(c->summary, "area_drift"));
    table_add_number(table, NULL, number_in(c->summary, "steps"));
    table_add_number(table, NULL, number_in(c->summary, "newton_iterations"));
    table_add_number(table, exact ? "%.6f" : "%.2f", number_in(c->summary, "wall_seconds"));
    table_add_number(table, exact ? NULL : "%.2f", c->order_time);
    table_add_number(table, exact ? NULL : "%.2f", c->order_space);
    table_add_number(table, exact ? NULL : "%.5g",
                     exact || changes_problem(sweep) ? number_in(c->summary, "speed") : NAN);
    table_add_number(table, NULL, exact && c->finest >= 0 ? (double)c->finest : NAN);
    table_add_text(table, !exact || !c->summary ? "" : c->ran_concurrently ? "yes" : "no");
    table_add_text(table, exact ? c->reason : "");
    if (verified) {
      table_add_number(table, exact ? NULL : "%.1e", number_in(c->verification, "rim_error"));
      table_add_number(table, exact ? NULL : "%.4g", number_in(c->verification, "trusted_until"));
    }
  }
  if (!exact)
    table_drop_empty_columns(table);
  return table;
}

/* The sentences that accompany the table: each case's warning or reason for ending, and whether cases ran
 * concurrently. */
static GPtrArray *remarks_on(const Sweep *sweep) {
  GPtrArray *remarks = g_ptr_array_new_with_free_func(g_free);
  gboolean shared = FALSE;
  for (int i = 0; i < sweep->n_cases; i++) {
    const Case *c = &sweep->cases[i];
    shared |= c->ran_concurrently;
    if (*c->reason)
      g_ptr_array_add(remarks,
                      g_strdup_printf("case %d %s: %s", i, case_is_complete(c) ? "warns" : c->status, c->reason));
    for (guint k = 0; k < length_in(c->verification, "warnings"); k++)
      g_ptr_array_add(remarks, g_strdup_printf("case %d, as verified: %s", i, text_at(c->verification, "warnings", k)));
    if (c->convergence)
      g_ptr_array_add(remarks, g_strdup_printf("case %d %s: %s", i,
                                               flag_in(c->convergence, "converged") ? "converged" : "did not converge",
                                               text_in(c->convergence, "conclusion")));
  }
  if (shared)
    g_ptr_array_add(
        remarks, g_strdup("cases ran side by side on one machine, so their times are longer than they would be alone"));
  return remarks;
}

/* The case's values of the swept keys, apart from the key `except`. A number is preceded by the name of its key. */
static char *label_of(const Sweep *sweep, const Case *c, int except) {
  GString *label = g_string_new(NULL);
  for (int k = 0; k < sweep->n_keys; k++) {
    double number = 0;
    gboolean is_number = hs_parse_number(case_value(c, k), &number);
    if (k != except && sweep->lengths[k] > 1)
      g_string_append_printf(label, "%s%s%s%s", label->len ? ", " : "", is_number ? sweep_key(sweep, k) : "",
                             is_number ? " " : "", case_value(c, k));
  }
  return g_string_free(label, label->len == 0);
}

static void add_rim(Figure *figure, const GPtrArray *loops, const char *title, Stroke stroke, int colour) {
  Curve *curve = figure_add_curve(figure, title, stroke, colour);
  for (guint l = 0; l < loops->len; l++) {
    const GArray *loop = loops->pdata[l];
    curve_add_loop(curve, (int)loop->len, (const HsVec2 *)loop->data);
  }
}

static void add_shapes(Page *page, const char *directory, const Sweep *sweep) {
  Figure *figure = page_add_figure(
      page, figure_new("shapes", "The last rims of the completed cases.", "x", "y", EQUAL_AXES | OPENS_REPORT));
  for (int i = 0; i < sweep->n_cases && figure->curves->len < MAX_SHAPES; i++) {
    g_autofree char *title = sweep->n_cases > MAX_CASES_WITH_VALUES ? g_strdup_printf("case %d", i)
                                                                    : label_of(sweep, &sweep->cases[i], ALL_KEYS);
    if (case_is_complete(&sweep->cases[i]))
      add_rim(figure, sweep->cases[i].rim, title, SOLID, (int)figure->curves->len);
  }
  if (sweep->reference) {
    add_rim(figure, sweep->reference, "reference", DASHED, BLACK);
    g_ptr_array_insert(figure->curves, 0, g_ptr_array_steal_index(figure->curves, figure->curves->len - 1));
  }
  g_autofree char *first = case_folder(directory, 0);
  if (!figure_add_walls(figure, first))
    figure_centre_distant_shapes(figure);
}

typedef enum { STEP, RIM_NODES, SWEPT_VALUE, SECONDS, ERROR, ITERATIONS, SPEED } Quantity;

static double quantity_of(const Case *c, int key, Quantity quantity) {
  double value = NAN;
  if (!hs_parse_number(case_value(c, key), &value))
    value = NAN;
  const double values[] = {number_in(c->planned, "step"),
                           number_in(c->planned, "nodes"),
                           value,
                           number_in(c->summary, "wall_seconds"),
                           c->error > 0 ? c->error : NAN,
                           number_in(c->summary, "newton_iterations") / number_in(c->summary, "steps"),
                           number_in(c->summary, "speed")};
  return case_is_complete(c) && (quantity != ITERATIONS || values[ITERATIONS] > 0) ? values[quantity] : NAN;
}

/* Adds a curve for each set of cases that differ only in `key`. With ALL_KEYS, adds a point for each case. */
static void add_lines(Page *page, const Sweep *sweep, int key, Quantity x, Quantity y, Figure *figure) {
  page_add_figure(page, figure);
  for (int first = 0; first < sweep->n_cases; first++) {
    if (key != ALL_KEYS && key_position(sweep, key, first) > 0)
      continue;
    g_autofree char *title = label_of(sweep, &sweep->cases[first], key);
    Curve *curve = figure_add_curve(figure, title, LINE_AND_MARKERS, (int)figure->curves->len);
    for (int position = 0; position < (key == ALL_KEYS ? 1 : sweep->lengths[key]); position++) {
      const Case *c = &sweep->cases[first + (position ? position * sweep->strides[key] : 0)];
      curve_add_point(curve, quantity_of(c, MAX(key, 0), x), quantity_of(c, MAX(key, 0), y));
    }
  }
}

/* Whether a key has several values, and all are numbers. If so, `logarithmic` says whether they need a logarithmic
 * axis. */
static gboolean is_numeric(const Sweep *sweep, int key, gboolean *logarithmic) {
  double minimum = INFINITY, maximum = 0, value = 0;
  for (int position = 0; position < sweep->lengths[key]; position++) {
    if (!hs_parse_number(case_value(&sweep->cases[(gsize)position * sweep->strides[key]], key), &value))
      return FALSE;
    minimum = fmin(minimum, value);
    maximum = fmax(maximum, value);
  }
  *logarithmic = minimum > 0 && maximum >= LOG_AXIS_RATIO * minimum;
  return sweep->lengths[key] > 1;
}

static void add_figures(Page *page, const char *directory, const Sweep *sweep) {
  add_shapes(page, directory, sweep);
  int refinement_key = ALL_KEYS;
  for (int k = 0; k < sweep->n_keys; k++) {
    KeyRole role = sweep->roles[k];
    gboolean logarithmic = FALSE;
    if (!is_numeric(sweep, k, &logarithmic) && role < CHANGES_STEP)
      continue;
    Quantity x = role == CHANGES_STEP ? STEP : role == CHANGES_MESH ? RIM_NODES : SWEPT_VALUE;
    const char *label = x == STEP ? "time step" : x == RIM_NODES ? "rim nodes" : sweep_key(sweep, k);
    FigureFlags flags = logarithmic || x != SWEPT_VALUE ? LOG_X : 0;
    g_autofree char *errors = g_strdup_printf("error-key-%d", k),
                    *other = g_strdup_printf("%s-key-%d", role == CHANGES_PROBLEM ? "speed" : "newton", k);
    g_autofree char *caption = g_strdup_printf("Error against %s.", label);
    add_lines(page, sweep, k, x, ERROR, figure_new(errors, caption, label, "error", flags | LOG_Y));
    if (role == CHANGES_PROBLEM)
      add_lines(page, sweep, k, x, SPEED,
                figure_new(other, "The last speed of the centre of mass.", label, "speed", flags));
    else
      add_lines(page, sweep, k, x, ITERATIONS,
                figure_new(other, "The work of Newton's method.", label, "Newton iterations in a step", flags | LOG_Y));
    refinement_key = role != CHANGES_PROBLEM ? k : refinement_key;
  }
  add_lines(page, sweep, refinement_key, SECONDS, ERROR,
            figure_new("error-time", "Error against run time: lower left is better.", "run time (s)", "error",
                       LOG_X | LOG_Y));
  if (refinement_key == ALL_KEYS)
    add_lines(page, sweep, refinement_key, SECONDS, ITERATIONS,
              figure_new("newton-time", "The work of Newton's method.", "run time (s)", "Newton iterations in a step",
                         LOG_X | LOG_Y));
}

static void add_verdict(Page *page, const Sweep *sweep) {
  int n_complete = 0, n_warned = 0;
  for (const Case *c = sweep->cases; c < sweep->cases + sweep->n_cases; c++) {
    n_complete += case_is_complete(c);
    n_warned += case_is_complete(c) && (*c->reason || length_in(c->verification, "warnings"));
  }
  if (n_complete == sweep->n_cases && n_warned == 0)
    page_add_verdict(page, GOOD, "All %d cases completed, with no warning.", n_complete);
  else
    page_add_verdict(page, n_complete ? DOUBTFUL : BAD, "%d of the %d cases completed, %d of them with warnings.",
                     n_complete, sweep->n_cases, n_warned);
}

gboolean report_sweep(const char *directory, gboolean show, int *n_unfinished, GError **error) {
  g_autoptr(Sweep) sweep = sweep_gather(directory, error);
  if (!sweep)
    return FALSE;
  g_autoptr(GPtrArray) exact = cases_table(sweep, TRUE);
  g_autoptr(GPtrArray) rounded = cases_table(sweep, FALSE);
  g_autoptr(GPtrArray) remarks = remarks_on(sweep);
  g_autofree char *csv = table_to_csv(exact), *text = table_to_text(rounded);
  say("%s", show ? text : "");
  g_autoptr(Page) page = page_new(directory);
  add_verdict(page, sweep);
  for (guint i = 0; i < remarks->len; i++) {
    say("%s\n", (const char *)remarks->pdata[i]);
    page_add_text(page, "strong", remarks->pdata[i]);
  }
  page_turn_to(page, DETAILS);
  page_add_text(page, "h2", "The cases");
  page_add_text(
      page, "p",
      sweep->reference
          ? "The error is the largest distance from a rim node to the reference curve."
          : "The error is the largest distance from a rim node to the rim of the finest case of the same problem.");
  page_add_table(page, rounded);
  for (int i = 0; n_unfinished && i < sweep->n_cases; i++)
    *n_unfinished += case_is_unfinished(&sweep->cases[i]);
  add_figures(page, directory, sweep);
  return write_result_file(directory, "cases.csv", csv, error) &&
         page_write(page, text_in(sweep->plan, "study"), error);
}
