/* Formulas, by muParser. */
#include "study/formula.h"

#include "base/log.h"
#include "study/notation.h"
#include "study/study.h"

#include <muParserDLL.h>
#include <string.h>

/* A formula in t is searched for pulses at this many instants of the run. */
enum { SCANS_IN_A_RUN = 5000 };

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
  *formula = (HsFormula){.parser = mupCreate(muBASETYPE_FLOAT),
                         .names = g_ptr_array_new_with_free_func(g_free),
                         .sources = g_new(int, most),
                         .values = g_new0(double, most)};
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

/* Mistakes are sought before chains are expanded, while each character still has its position. */
static gboolean compile_as_meant(HsFormula *formula, const char *text, int *position, GError **error) {
  g_autofree char *tidy = notation_tidy(text);
  if (!compile(formula, tidy, position, error))
    return FALSE;
  g_autofree char *expanded = notation_expand_chains(tidy);
  gboolean compiled = expanded && (g_str_equal(expanded, tidy) || compile(formula, expanded, position, NULL));
  *position = 0;
  return compiled ||
         hs_fail(error, HS_ERROR_INPUT, "its chains of comparisons make it too long; write them out with &&");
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
    formula->scan_interval = setup->study->settings.time.end / SCANS_IN_A_RUN;
  if (compile_as_meant(formula, text, &position, error))
    return formula;
  g_prefix_error(error, "in %s at position %d: ", formula->label, position + 1);
  Node place = *node_nearest(instance->node, key);
  if (place.kind == NODE_SCALAR && g_str_equal(place.text, text) && !strchr(text, '\n'))
    place.column += position + place.quoted;
  node_blame(&place, error);
  return NULL;
}

gboolean formula_value(HsFormula *formula, double *result, GError **error) {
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
  return formula_value(formula, result, error);
}
