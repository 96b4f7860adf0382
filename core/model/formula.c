#include "model/formula.h"

#include "config/constants.h"
#include "config/parser.h"
#include "model/setup.h"

#include <heleshaw/scheme.h>
#include <string.h>

/* A formula in t is searched for pulses at this many instants of the run. */
enum { SCANS_IN_A_RUN = 5000 };

static void formula_free(gpointer data) {
  HsFormula *formula = data;
  g_clear_pointer(&formula->expression, expression_free);
  g_ptr_array_unref(formula->names);
  g_free(formula->label);
  g_free(formula->sources);
  g_free(formula->used);
  g_free(formula->jumps_with);
  g_free(formula->singular_in);
  g_free(formula);
}

/* A field hides a variable of the same name. */
static int source_of(const Model *model, const char *name) {
  static const char *const supplied[] = {"x",          "y",     "t",          "area",         "nx",
                                         "ny",         "angle", "curvature",  "normal_speed", "velocity_x",
                                         "velocity_y", "speed", "centroid_x", "centroid_y",   "drop_area",
                                         "gap"};
  int source = find_declaration(model->fields, name);
  if (source >= 0 && source != HS_FIELD_VELOCITY)
    return source;
  for (source = FROM_X; source > FROM_CALLER && !g_str_equal(name, supplied[FROM_X - source]);)
    source--;
  return source;
}

/* Appends the variables that the listed ones bring with them, as heleshaw/formula.h says. */
static void add_implied(const Model *model, const char *const *listed, GPtrArray *names) {
  static const struct {
    const char *name, *needs[2];
  } implied[] = {{"centroid_x", {"area", "area"}}, {"centroid_y", {"area", "area"}},
                 {"drop_area", {"area", "area"}},  {"gap", {"x", "y"}},
                 {"pressure", {"*", "*"}},         {"velocity_x", {"*", "*"}},
                 {"velocity_y", {"*", "*"}},       {"speed", {"*", "*"}},
                 {"curvature", {"nx", "nx"}},      {"normal_speed", {"nx", "*"}}};
  for (gsize k = 0; k < G_N_ELEMENTS(implied); k++) {
    const char *name = implied[k].name;
    if (g_strv_contains(listed, implied[k].needs[0]) && g_strv_contains(listed, implied[k].needs[1]) &&
        !g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL) && !constants_find(model->constants, name) &&
        find_declaration(model->fields, name) < FIRST_DECLARED_FIELD)
      g_ptr_array_add(names, g_strdup(name));
  }
}

/* The plugin that is being set up owns the new formula. */
static HsFormula *formula_new(const HsSetup *setup, const char *variables, gboolean is_expression) {
  const GArray *fields = setup->model->fields;
  g_auto(GStrv) listed = g_strsplit(variables, " ", -1);
  GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
  for (char **name = listed; *name; name++)
    if (!g_str_equal(*name, "*"))
      g_ptr_array_add(names, g_strdup(*name));
    else
      for (int field = HS_FIELD_VELOCITY + 1; field < (int)fields->len; field++)
        g_ptr_array_add(names, g_strdup(declaration_at(fields, field)->name));
  int n_listed = (int)names->len;
  if (is_expression)
    add_implied(setup->model, (const char *const *)listed, names);
  guint room = names->len + N_PLACE_VARIABLES; /* those of the gap may be added */
  HsFormula *formula = g_new(HsFormula, 1);
  *formula = (HsFormula){.names = names,
                         .n_listed = n_listed,
                         .sources = g_new(int, room),
                         .used = g_new(int, room),
                         .jumps_with = g_new0(gboolean, room),
                         .singular_in = g_new0(gboolean, room),
                         .goal = setup->goal,
                         .on_rim = g_strv_contains((const char *const *)listed, "nx")};
  for (guint i = 0; i < names->len; i++)
    formula->sources[i] = source_of(setup->model, names->pdata[i]);
  if (!setup->instance->formulas)
    setup->instance->formulas = g_ptr_array_new_with_free_func(formula_free);
  g_ptr_array_add(setup->instance->formulas, formula);
  return formula;
}

/* A formula that reads the flow or the curvature gives the right answer with any scheme. But it gives it far sooner if
 * the scheme honours the matching implicit terms, so those are asked of a scheme that has them. */
static void note_flow_variables(const HsFormula *formula, const HsSetup *setup) {
  Model *model = setup->model;
  gboolean reads_pressure = formula_uses(formula, HS_FIELD_PRESSURE);
  gboolean is_oblique =
      formula->on_rim && (reads_pressure || formula_uses(formula, FROM_VELOCITY_X) ||
                          formula_uses(formula, FROM_VELOCITY_Y) || formula_uses(formula, FROM_SPEED));
  unsigned useful = (reads_pressure || is_oblique ? HS_PRESSURE_TERMS : 0) |
                    (formula->on_rim && formula_reads_velocity(formula) ? HS_RIM_DRAG : 0) |
                    (formula_uses(formula, FROM_CURVATURE) ? HS_VARYING_TENSION : 0);
  unsigned honoured = useful ? ((const HsSchemeOps *)setup->scheme->operations)->honours : 0;
  model->capabilities |= useful & honoured;
  model->has_nodal_drag |= useful & HS_RIM_DRAG && honoured & HS_PRESSURE_TERMS;
  model->reads_flow |= formula_reads_flow(formula) || formula_uses(formula, FROM_CURVATURE);
  model->reads_pressure |= reads_pressure && formula->expression;
  model->has_oblique_law |= is_oblique && model->capabilities & HS_PRESSURE_TERMS;
}

/* Records that the formula depends on a variable. Refuses a field of the rim in a formula of the bulk. */
static gboolean use_variable(HsFormula *formula, const HsSetup *setup, int variable, GError **error) {
  int source = formula->sources[variable];
  formula->used[formula->n_used++] = variable;
  note_flow_variables(formula, setup);
  if (source == FROM_TIME || (source == FROM_GAP && setup->model->gap.varies_in_time))
    formula->scan_interval = setup->duration / SCANS_IN_A_RUN;
  return source < 0 || formula->on_rim || declaration_at(setup->model->fields, source)->support == IN_BULK ||
         hs_fail(error, HS_ERROR_INPUT, "the field '%s' lives on the rim, and this formula is not one of the rim",
                 declaration_at(setup->model->fields, source)->name);
}

/* The index of the variable that comes from a source. It is added to the formula's variables if it is not there. */
static int variable_from(HsFormula *formula, int source, const char *name) {
  for (guint i = 0; i < formula->names->len; i++)
    if (formula->sources[i] == source)
      return (int)i;
  formula->sources[formula->names->len] = source;
  g_ptr_array_add(formula->names, g_strdup(name));
  return (int)formula->names->len - 1;
}

/* The gap's own expression takes the place of the variable `gap`, so that its features are found and integrated as
 * those of any formula are. */
static void substitute_gap(HsFormula *formula, const HsSetup *setup, int variable) {
  const HsFormula *gap = setup->model->gap.formula;
  int renumbered[N_PLACE_VARIABLES] = {0};
  for (int k = 0; k < gap->n_used; k++) {
    int own = gap->used[k];
    renumbered[own] = variable_from(formula, gap->sources[own], gap->names->pdata[own]);
    if (!formula_uses(formula, gap->sources[own]))
      use_variable(formula, setup, renumbered[own], NULL);
  }
  Expression *written = formula->expression;
  formula->expression = expression_substitute(written, variable, gap->expression, renumbered);
  formula->may_switch |= gap->may_switch;
  expression_free(written);
}

static void note_switches(HsFormula *formula) {
  for (int k = 0; k < formula->n_used; k++) {
    int variable = formula->used[k];
    formula->jumps_with[variable] = expression_jumps_with(formula->expression, variable);
    formula->singular_in[variable] = expression_is_singular_in(formula->expression, variable);
    formula->jumps_with_field |= formula->jumps_with[variable] && formula->sources[variable] >= 0;
  }
}

static gboolean compile(HsFormula *formula, const HsSetup *setup, const char *text, int *position, GError **error) {
  g_autoptr(GArray) mentions = g_array_new(FALSE, FALSE, sizeof(Mention));
  GArray *operations = parse_expression(text, formula->names, setup->model->constants, mentions, position, error);
  if (!operations)
    return FALSE;
  formula->expression = expression_new(operations);
  int gap_variable = -1;
  for (guint k = 0; k < mentions->len; k++) {
    Mention mention = g_array_index(mentions, Mention, k);
    *position = mention.position;
    if (formula->sources[mention.variable] == FROM_GAP && setup->model->gap.formula)
      gap_variable = mention.variable;
    else if (!use_variable(formula, setup, mention.variable, error))
      return FALSE;
  }
  if (gap_variable >= 0)
    substitute_gap(formula, setup, gap_variable);
  note_switches(formula);
  return TRUE;
}

HsFormula *formula_of_place(const HsSetup *setup, Expression *expression, const char *label, gboolean may_switch) {
  HsFormula *formula = formula_new(setup, PLACE_VARIABLES, TRUE);
  formula->expression = expression;
  formula->label = g_strdup(label);
  formula->may_switch = may_switch;
  for (int variable = 0; variable < N_PLACE_VARIABLES; variable++)
    if (expression_uses(expression, variable))
      use_variable(formula, setup, variable, NULL);
  note_switches(formula);
  return formula;
}

/* The text of the formula at a dotted key, or NULL. */
static const char *text_at(const HsParam *table, gconstpointer values, char **key_parts) {
  const HsParam *param = table;
  while (param && param->name && g_strcmp0(param->name, key_parts[0]) != 0)
    param++;
  if (!param || !param->name)
    return NULL;
  if (param->type == HS_PARAM_FORMULA)
    return G_STRUCT_MEMBER(const char *, values, param->offset);
  if (param->type != HS_PARAM_RECORDS || !key_parts[1])
    return NULL;
  HsList list = G_STRUCT_MEMBER(HsList, values, param->offset);
  guint64 index = g_ascii_strtoull(key_parts[1], NULL, 10);
  return index < (guint64)list.length
             ? text_at(param->members, (char *)list.items + index * param->record_size, key_parts + 2)
             : NULL;
}

static const char *text_of(const Instance *instance, const char *key) {
  g_auto(GStrv) key_parts = g_strsplit(key, ".", -1);
  return text_at(instance->plugin->parameters, instance->self, key_parts);
}

HsFormula *hs_setup_formula(HsSetup *setup, const char *key, const char *variables, GError **error) {
  const Instance *instance = setup->instance;
  const char *text = text_of(instance, key);
  if (!text) {
    hs_setup_fail(setup, key, error, "'%s' has no formula '%s'", instance->plugin->name, key);
    return NULL;
  }
  HsFormula *formula = formula_new(setup, variables, TRUE);
  formula->label = g_strdup_printf("the formula %s.%s, \"%.200s\",", instance->plugin->name, key, text);
  formula->may_switch = g_regex_match_simple("[<>=?]|\\b(sign|rint|abs|min|max|tanh|atan2?)\\b", text, 0, 0);
  int position = 0;
  if (compile(formula, setup, text, &position, error))
    return formula;
  g_prefix_error(error, "in %s at position %d: ", formula->label, position + 1);
  Node location = *node_nearest(instance->node, key);
  if (location.kind == NODE_SCALAR && g_str_equal(location.text, text) && !strchr(text, '\n'))
    location.column += position + location.quoted;
  node_prefix_error(&location, error);
  return NULL;
}

gboolean hs_setup_optional_formula(HsSetup *setup, const char *key, const char *variables, HsFormula **formula,
                                   GError **error) {
  *formula = NULL;
  return !text_of(setup->instance, key) || (*formula = hs_setup_formula(setup, key, variables, error));
}

HsFormula *hs_setup_function(HsSetup *setup, const char *variables, HsFormulaFunc function, GError **error) {
  HsFormula *formula = formula_new(setup, variables, FALSE);
  formula->function = function;
  formula->may_switch = TRUE;
  formula->self = setup->instance->self;
  formula->label = g_strdup_printf("a function of the plugin '%s'", setup->instance->plugin->name);
  for (guint i = 0; i < formula->names->len; i++) {
    const char *name = formula->names->pdata[i];
    if (formula->sources[i] == FROM_CALLER ? !hs_fail(error, HS_ERROR_INPUT, "there is no field '%.60s'", name)
                                           : !use_variable(formula, setup, (int)i, error)) {
      node_prefix_error(setup->instance->node, error);
      return NULL;
    }
  }
  return formula;
}

int formula_variable_of(const HsFormula *formula, int source) {
  for (int k = 0; k < formula->n_used; k++)
    if (formula->sources[formula->used[k]] == source)
      return formula->used[k];
  return -1;
}

gboolean formula_uses(const HsFormula *formula, int source) { return formula_variable_of(formula, source) >= 0; }

gboolean formula_reads_velocity(const HsFormula *formula) {
  for (int k = 0; k < formula->n_used; k++)
    if (is_velocity_source(formula->sources[formula->used[k]]))
      return TRUE;
  return FALSE;
}

gboolean formula_reads_flow(const HsFormula *formula) {
  return formula_uses(formula, HS_FIELD_PRESSURE) || formula_reads_velocity(formula);
}

/* A loose accuracy would save little, so formulas are integrated to at least this. */
static const double LOOSEST_ACCURACY = 1e-4;

double formula_accuracy(const HsFormula *formula) {
  return fmin(fmin(formula->goal->accuracy, formula->goal->field_accuracy), LOOSEST_ACCURACY);
}

gboolean formula_value(const HsFormula *formula, const Calculator *calculator, const double *variables, double *result,
                       GError **error) {
  *result = formula->function ? formula->function(formula->self, variables) : expression_value(calculator, variables);
  if (isfinite(*result))
    return TRUE;
  g_autoptr(GString) where = g_string_new(NULL);
  for (guint i = 0; i < formula->names->len; i++)
    if (((int)i < formula->n_listed && (formula->sources[i] >= FROM_TIME || formula->sources[i] == FROM_CALLER)) ||
        formula_uses(formula, formula->sources[i]))
      g_string_append_printf(where, "%s%s = %g", where->len ? ", " : "", (char *)formula->names->pdata[i],
                             variables[i]);
  return hs_fail(error, HS_ERROR_STEP, "%s is not finite at %s", formula->label, where->str);
}

double hs_formula_constant(const HsFormula *formula) {
  g_auto(Calculator) calculator = calculator_new(formula->expression);
  return formula->expression && formula->n_used == 0 ? expression_value(&calculator, NULL) : NAN;
}

gboolean hs_formula_evaluate(HsFormula *formula, const double *variables, double *result, GError **error) {
  for (int k = 0; k < formula->n_used; k++)
    if (formula->used[k] >= formula->n_listed)
      return hs_fail(error, HS_ERROR_INPUT, "%s cannot use '%s', which its plugin does not supply", formula->label,
                     (const char *)formula->names->pdata[formula->used[k]]);
  g_auto(Calculator) calculator = calculator_new(formula->expression);
  return formula_value(formula, &calculator, variables, result, error);
}
