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
  g_clear_pointer(&formula->parser, mupRelease);
  g_ptr_array_unref(formula->names);
  g_free(formula->label);
  g_free(formula->sources);
  g_free(formula->values);
  g_free(formula->used);
  g_free(formula);
}

/* A field hides a variable of the same name. */
static int source_of(const HsStudy *study, const char *name) {
  static const char *const supplied[] = {"x", "y", "t", "area", "nx", "ny", "angle"};
  int source = find_declared(study->fields, name);
  if (source >= 0 && source != HS_FIELD_VELOCITY)
    return source;
  for (source = FROM_X; source > FROM_CALLER && !g_str_equal(name, supplied[FROM_X - source]);)
    source--;
  return source;
}

/* The plugin owns the formula. */
static HsFormula *formula_new(const HsSetup *setup, const char *variables) {
  const GArray *fields = setup->study->fields;
  g_auto(GStrv) listed = g_strsplit(variables, " ", -1);
  GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
  for (char **name = listed; *name; name++)
    if (!g_str_equal(*name, "*"))
      g_ptr_array_add(names, g_strdup(*name));
    else
      for (int field = HS_FIELD_VELOCITY + 1; field < (int)fields->len; field++)
        g_ptr_array_add(names, g_strdup(declared_at(fields, field)->name));
  HsFormula *formula = g_new(HsFormula, 1);
  *formula = (HsFormula){.names = names,
                         .sources = g_new(int, names->len + 1),
                         .values = g_new0(double, names->len + 1),
                         .used = g_new(int, names->len + 1),
                         .on_rim = g_strv_contains((const char *const *)listed, "nx")};
  for (guint i = 0; i < names->len; i++)
    formula->sources[i] = source_of(setup->study, names->pdata[i]);
  if (!setup->instance->formulas)
    setup->instance->formulas = g_ptr_array_new_with_free_func(formula_free);
  g_ptr_array_add(setup->instance->formulas, formula);
  return formula;
}

static gboolean make_parser(HsFormula *formula, const HsStudy *study, GError **error) {
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  /* muParser's own _pi has thirteen digits. */
  mupClearConst(formula->parser);
  mupDefineConst(formula->parser, "pi", G_PI);
  mupDefineFun2(formula->parser, "pow", pow, TRUE);
  for (guint i = 0; i < formula->names->len; i++) {
    const char *name = formula->names->pdata[i];
    if (constants_find(study, name))
      return hs_fail(error, HS_ERROR_INPUT, "'%s' is one of its variables, so constants.%s needs another name", name,
                     name);
    mupDefineVar(formula->parser, name, &formula->values[i]);
  }
  for (const Constant *constant = study->settings.constants.items; constant && constant->name; constant++)
    mupDefineConst(formula->parser, constant->name, constant->value);
  return TRUE;
}

/* Notes a variable that the formula depends on. */
static gboolean use_variable(HsFormula *formula, const HsStudy *study, int variable, GError **error) {
  int source = formula->sources[variable];
  formula->used[formula->n_used++] = variable;
  if (source == FROM_TIME)
    formula->scan_interval = study->settings.time.end / SCANS_IN_A_RUN;
  return source < 0 || formula->on_rim || declared_at(study->fields, source)->place == IN_BULK ||
         hs_fail(error, HS_ERROR_INPUT, "the field '%s' lives on the rim, and this formula is not one of the rim",
                 declared_at(study->fields, source)->name);
}

static gboolean find_uses(HsFormula *formula, const HsStudy *study, const char *text, int *position, GError **error) {
  g_autoptr(GRegex) word = g_regex_new("(?<![\\w.])[A-Za-z]\\w*", 0, 0, NULL);
  g_autoptr(GMatchInfo) match = NULL;
  g_autofree gboolean *seen = g_new0(gboolean, formula->names->len + 1);
  for (g_regex_match(word, text, 0, &match); g_match_info_matches(match); g_match_info_next(match, NULL)) {
    g_autofree char *name = g_match_info_fetch(match, 0);
    g_match_info_fetch_pos(match, 0, position, NULL);
    Constant *constant = constants_find(study, name);
    if (constant)
      constant->used = TRUE;
    for (guint i = 0; i < formula->names->len; i++)
      if (!seen[i] && (seen[i] = g_str_equal(name, formula->names->pdata[i])) &&
          !use_variable(formula, study, (int)i, error))
        return FALSE;
  }
  return TRUE;
}

static char *suggest_variable(const HsFormula *formula, const HsStudy *study, const char *name) {
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  g_ptr_array_extend(names, formula->names, NULL, NULL);
  for (const Constant *constant = study->settings.constants.items; constant && constant->name; constant++)
    g_ptr_array_add(names, (gpointer)constant->name);
  return suggest_name(name, names);
}

/* muParser would take a lone "=" as an assignment, and a decimal comma as the start of a second result. */
static gboolean compile(HsFormula *formula, const HsStudy *study, const char *text, int *position, GError **error) {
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
    g_autofree char *suggestion = suggest_variable(formula, study, name);
    return hs_fail(error, HS_ERROR_INPUT, "unknown name '%s'%s", name, suggestion);
  }
  /* Its messages count positions from zero. */
  g_autoptr(GRegex) place = g_regex_new("( found)? at (expression )?position.*", 0, 0, NULL);
  g_autofree char *message = g_regex_replace_literal(place, mupGetErrorMsg(formula->parser), -1, 0, "", 0, NULL);
  return hs_fail(error, HS_ERROR_INPUT, "syntax error: %s", message);
}

/* Mistakes are sought before chains are expanded, while each character still has its position. */
static gboolean compile_as_meant(HsFormula *formula, const HsStudy *study, const char *text, int *position,
                                 GError **error) {
  g_autofree char *tidy = notation_tidy(text);
  if (!make_parser(formula, study, error) || !compile(formula, study, tidy, position, error) ||
      !find_uses(formula, study, tidy, position, error))
    return FALSE;
  g_autofree char *expanded = notation_expand_chains(tidy);
  gboolean compiled = expanded && (g_str_equal(expanded, tidy) || compile(formula, study, expanded, position, NULL));
  *position = 0;
  return compiled ||
         hs_fail(error, HS_ERROR_INPUT, "its chains of comparisons make it too long; write them out with &&");
}

/* The text of the formula at a dotted key, or NULL. */
static const char *text_at(const HsParam *table, gconstpointer values, char **steps) {
  const HsParam *param = table;
  while (param && param->name && g_strcmp0(param->name, steps[0]) != 0)
    param++;
  if (!param || !param->name)
    return NULL;
  if (param->type == HS_PARAM_FORMULA)
    return G_STRUCT_MEMBER(const char *, values, param->offset);
  if (param->type != HS_PARAM_RECORDS || !steps[1])
    return NULL;
  HsList list = G_STRUCT_MEMBER(HsList, values, param->offset);
  guint64 index = g_ascii_strtoull(steps[1], NULL, 10);
  return index < (guint64)list.length
             ? text_at(param->members, (char *)list.items + index * param->record_size, steps + 2)
             : NULL;
}

static const char *text_of(const Instance *instance, const char *key) {
  g_auto(GStrv) steps = g_strsplit(key, ".", -1);
  return text_at(instance->plugin->parameters, instance->self, steps);
}

HsFormula *hs_setup_formula(HsSetup *setup, const char *key, const char *variables, GError **error) {
  const Instance *instance = setup->instance;
  const char *text = text_of(instance, key);
  if (!text) {
    hs_setup_fail(setup, key, error, "'%s' has no formula '%s'", instance->plugin->name, key);
    return NULL;
  }
  HsFormula *formula = formula_new(setup, variables);
  formula->label = g_strdup_printf("the formula %s.%s, \"%.200s\",", instance->plugin->name, key, text);
  formula->may_switch = g_regex_match_simple("[<>=?]|\\b(sign|rint|abs|min|max|tanh|atan2?)\\b", text, 0, 0);
  int position = 0;
  if (compile_as_meant(formula, setup->study, text, &position, error))
    return formula;
  g_prefix_error(error, "in %s at position %d: ", formula->label, position + 1);
  Node place = *node_nearest(instance->node, key);
  if (place.kind == NODE_SCALAR && g_str_equal(place.text, text) && !strchr(text, '\n'))
    place.column += position + place.quoted;
  node_blame(&place, error);
  return NULL;
}

gboolean hs_setup_optional_formula(HsSetup *setup, const char *key, const char *variables, HsFormula **formula,
                                   GError **error) {
  *formula = NULL;
  return !text_of(setup->instance, key) || (*formula = hs_setup_formula(setup, key, variables, error));
}

HsFormula *hs_setup_function(HsSetup *setup, const char *variables, HsFormulaFunc function, GError **error) {
  HsFormula *formula = formula_new(setup, variables);
  formula->function = function;
  formula->may_switch = TRUE;
  formula->self = setup->instance->self;
  formula->label = g_strdup_printf("a function of the plugin '%s'", setup->instance->plugin->name);
  for (guint i = 0; i < formula->names->len; i++) {
    const char *name = formula->names->pdata[i];
    if (formula->sources[i] == FROM_CALLER ? !hs_fail(error, HS_ERROR_INPUT, "there is no field '%.60s'", name)
                                           : !use_variable(formula, setup->study, (int)i, error)) {
      node_blame(setup->instance->node, error);
      return NULL;
    }
  }
  return formula;
}

gboolean formula_uses(const HsFormula *formula, int source) {
  for (int k = 0; k < formula->n_used; k++)
    if (formula->sources[formula->used[k]] == source)
      return TRUE;
  return FALSE;
}

gboolean formula_value(HsFormula *formula, double *result, GError **error) {
  *result = formula->function ? formula->function(formula->self, formula->values) : mupEval(formula->parser);
  if (isfinite(*result))
    return TRUE;
  g_autoptr(GString) where = g_string_new(NULL);
  for (guint i = 0; i < formula->names->len; i++)
    if (formula->sources[i] >= FROM_TIME || formula->sources[i] == FROM_CALLER ||
        formula_uses(formula, formula->sources[i]))
      g_string_append_printf(where, "%s%s = %g", where->len ? ", " : "", (char *)formula->names->pdata[i],
                             formula->values[i]);
  return hs_fail(error, HS_ERROR_STEP, "%s is not finite at %s", formula->label, where->str);
}

gboolean hs_formula_evaluate(HsFormula *formula, const double *variables, double *result, GError **error) {
  memcpy(formula->values, variables, formula->names->len * sizeof(double));
  return formula_value(formula, result, error);
}
