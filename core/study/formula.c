/* Formulas, by muParser. */
#include "base/log.h"
#include "study/study.h"

#include <heleshaw/formula.h>
#include <muParserDLL.h>
#include <string.h>

/* Where a variable's value comes from at a node: a field's index, or one of these. */
enum { FROM_X = -1, FROM_Y = -2, FROM_TIME = -3, FROM_CALLER = -4 };

struct HsFormula {
  muParserHandle_t parser;
  char *label; /* for messages */
  GPtrArray *names;
  int *sources;
  double *values;
  double scan_interval; /* how finely it is scanned in time; 0 if it does not depend on t */
};

static void formula_free(gpointer data) {
  HsFormula *formula = data;
  mupRelease(formula->parser);
  g_ptr_array_unref(formula->names);
  g_free(formula->label);
  g_free(formula->sources);
  g_free(formula->values);
  g_free(formula);
}

static void add_variable(HsFormula *formula, const char *name, int source) {
  guint i = formula->names->len;
  g_ptr_array_add(formula->names, g_strdup(name));
  formula->sources[i] = source;
  mupDefineVar(formula->parser, name, &formula->values[i]);
}

static HsFormula *formula_new(const HsStudy *study, const char *variables) {
  g_auto(GStrv) names = g_strsplit(variables, " ", -1);
  gsize most = g_strv_length(names) * (gsize)study->fields->len + 1;
  HsFormula *formula = g_new(HsFormula, 1);
  *formula = (HsFormula){mupCreate(muBASETYPE_FLOAT), NULL, g_ptr_array_new_with_free_func(g_free), g_new(int, most),
                         g_new0(double, most)};
  /* muParser's own _pi has thirteen digits. */
  mupClearConst(formula->parser);
  mupDefineConst(formula->parser, "pi", G_PI);
  mupDefineFun2(formula->parser, "pow", pow, TRUE);
  for (char **name = names; *name; name++) {
    static const char *const coordinates[] = {"x", "y", "t"};
    int source = FROM_CALLER;
    for (int i = 0; i < 3; i++)
      source = g_str_equal(*name, coordinates[i]) ? FROM_X - i : source;
    if (!g_str_equal(*name, "*"))
      add_variable(formula, *name, source);
    else
      for (int field = HS_FIELD_VELOCITY + 1; field < (int)study->fields->len; field++)
        add_variable(formula, declared_at(study->fields, field)->name, field);
  }
  return formula;
}

/* muParser would take a lone "=" as an assignment, and a decimal comma as the start of a second result. */
static gboolean compile(HsFormula *formula, const char *text, int *position, GError **error) {
  int depth = 0;
  for (const char *c = text; *c; c++) {
    *position = (int)(c - text);
    depth += (*c == '(') - (*c == ')');
    if (*c == ',' && depth == 0)
      return hs_fail(error, HS_ERROR_INPUT, "a comma only separates a function's arguments; write a decimal point");
    if (*c == '=' && c[1] != '=' && (c == text || !strchr("<>=!", c[-1])))
      return hs_fail(error, HS_ERROR_INPUT, "a formula is a value, with no '='; to compare, write '=='");
    if (*c == '"' || !(g_ascii_isprint(*c) || g_ascii_isspace(*c)))
      return hs_fail(error, HS_ERROR_INPUT,
                     "this character has no meaning in a formula; use plain - * / ^ and letters");
  }
  mupSetExpr(formula->parser, text);
  gboolean failed = mupError(formula->parser);
  if (!failed)
    mupEval(formula->parser);
  if (!failed && !mupError(formula->parser))
    return TRUE;
  int found = mupGetErrorPos(formula->parser);
  *position = CLAMP(found, 0, (int)strlen(text));
  enum { UNKNOWN_TOKEN = 1 };
  if (mupGetErrorCode(formula->parser) == UNKNOWN_TOKEN && g_ascii_isalpha(text[*position])) {
    g_autofree char *name =
        g_strndup(text + *position, strspn(text + *position, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_"));
    g_autofree char *suggestion = suggest_name(name, formula->names);
    return hs_fail(error, HS_ERROR_INPUT, "unknown name '%s'%s", name, suggestion);
  }
  /* Its messages count positions from zero. */
  g_autoptr(GRegex) place = g_regex_new("( found)? at (expression )?position.*", 0, 0, NULL);
  g_autofree char *message = g_regex_replace_literal(place, mupGetErrorMsg(formula->parser), -1, 0, "", 0, NULL);
  return hs_fail(error, HS_ERROR_INPUT, "syntax error: %s", message);
}

HsFormula *hs_setup_formula(HsSetup *setup, const char *key, const char *variables, GError **error) {
  Instance *instance = setup->instance;
  const HsParam *param = instance->plugin->parameters;
  while (param && param->name && (param->type != HS_PARAM_FORMULA || !g_str_equal(param->name, key)))
    param++;
  const char *text = param && param->name ? G_STRUCT_MEMBER(const char *, instance->self, param->offset) : NULL;
  if (!text) {
    hs_setup_fail(setup, key, error, "'%s' has no formula '%s'", instance->plugin->name, key);
    return NULL;
  }
  HsFormula *formula = formula_new(setup->study, variables);
  formula->label = g_strdup_printf("the formula %s.%s, \"%.200s\",", instance->plugin->name, key, text);
  if (!instance->formulas)
    instance->formulas = g_ptr_array_new_with_free_func(formula_free);
  g_ptr_array_add(instance->formulas, formula);

  int position = 0;
  if (g_regex_match_simple("\\bt\\b", text, 0, 0))
    formula->scan_interval = setup->study->settings.time.end / 5000;
  if (compile(formula, text, &position, error))
    return formula;
  g_prefix_error(error, "in %s at position %d: ", formula->label, position + 1);
  Node place = *node_nearest(instance->node, key);
  if (place.kind == NODE_SCALAR && g_str_equal(place.text, text) && !strchr(text, '\n'))
    place.column += position + place.quoted;
  node_blame(&place, error);
  return NULL;
}

static gboolean evaluate(HsFormula *formula, double *result, GError **error) {
  *result = mupEval(formula->parser);
  if (isfinite(*result))
    return TRUE;
  g_autoptr(GString) where = g_string_new(NULL);
  for (guint i = 0; i < formula->names->len; i++)
    g_string_append_printf(where, "%s%s = %g", i ? ", " : "", (char *)formula->names->pdata[i], formula->values[i]);
  return hs_fail(error, HS_ERROR_STEP, "%s is not finite at %s", formula->label, where->str);
}

gboolean hs_formula_evaluate(HsFormula *formula, const double *variables, double *result, GError **error) {
  memcpy(formula->values, variables, formula->names->len * sizeof(double));
  return evaluate(formula, result, error);
}

static void load_node(HsFormula *formula, const HsState *state, int node, double delay) {
  HsVec2 x = hs_state_mesh(state)->x[node];
  const double coordinates[] = {x.x, x.y, hs_state_time(state) + delay, NAN};
  for (guint i = 0; i < formula->names->len; i++) {
    int source = formula->sources[i];
    formula->values[i] = source >= 0 ? hs_state_field(state, source)[node] : coordinates[FROM_X - source];
  }
}

static gboolean evaluate_at(HsFormula *formula, const HsState *state, int node, double delay, double *result,
                            GError **error) {
  load_node(formula, state, node, delay);
  return evaluate(formula, result, error);
}

/* A pulse between the ends of a step would go unseen. It is looked for at a few nodes. */
static gboolean scan_for_pulse(HsFormula *formula, const HsState *state, double dt, int n_nodes, GError **error) {
  int n_intervals = (int)(dt / formula->scan_interval);
  for (int node = 0; n_intervals > 1 && node < n_nodes; node += n_nodes / 16 + 1) {
    double low = INFINITY, high = -INFINITY, first = 0, value = 0;
    for (int k = 0; k <= n_intervals; k++) {
      if (!evaluate_at(formula, state, node, dt * k / n_intervals, &value, error))
        return FALSE;
      first = k ? first : value;
      low = fmin(low, value);
      high = fmax(high, value);
    }
    if (fmax(high - fmax(first, value), fmin(first, value) - low) > 0.2 * fmax(fabs(low), fabs(high)))
      return hs_fail(error, HS_ERROR_STEP, "%s rises and falls within the step", formula->label);
  }
  return TRUE;
}

gboolean hs_formula_at_nodes(HsFormula *formula, const HsState *state, double dt, int n_nodes, double *results,
                             GError **error) {
  gboolean varies = dt > 0 && formula->scan_interval > 0;
  for (int node = 0; node < n_nodes; node++) {
    double later = 0;
    if (!evaluate_at(formula, state, node, 0, &results[node], error) ||
        (varies && !evaluate_at(formula, state, node, dt, &later, error)))
      return FALSE;
    results[node] = varies ? (results[node] + later) / 2 : results[node];
  }
  return !varies || scan_for_pulse(formula, state, dt, n_nodes, error);
}

gboolean hs_formula_slope_at_nodes(HsFormula *formula, const HsState *state, int field, int n_nodes, double *slopes,
                                   GError **error) {
  double scale = 0;
  for (int node = 0; node < n_nodes; node++)
    scale = fmax(scale, fabs(hs_state_field(state, field)[node]));
  double nudge = 1e-6 * scale;
  for (int node = 0; node < n_nodes; node++) {
    double here = 0;
    if (!evaluate_at(formula, state, node, 0, &here, error))
      return FALSE;
    for (guint i = 0; i < formula->names->len; i++)
      formula->values[i] += formula->sources[i] == field ? nudge : 0;
    double slope = (mupEval(formula->parser) - here) / nudge;
    slopes[node] = isfinite(slope) ? slope : 0;
  }
  return TRUE;
}
