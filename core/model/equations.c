#include "model/equations.h"

#include "model/formula.h"
#include "model/setup.h"

HsEquation *hs_setup_declare_equation(HsSetup *setup, const char *name, HsFieldFlags flags, GError **error) {
  int field = hs_setup_declare_field(setup, name, flags | HS_FIELD_CONSERVED, error);
  if (field < 0)
    return NULL;
  Declaration *declared = &g_array_index(setup->model->fields, Declaration, field);
  declared->equation = g_new(Equation, 1);
  *declared->equation = (Equation){.terms = {.field = field},
                                   .support = declared->support,
                                   .sources = g_array_new(FALSE, FALSE, sizeof(Source)),
                                   .drifts = g_array_new(FALSE, FALSE, sizeof(Drift)),
                                   .owner = setup->instance,
                                   .group = field};

  return &declared->equation->terms;
}

HsEquation *hs_setup_find_equation(const HsSetup *setup, const char *key, const char *name, GError **error) {
  int field = hs_setup_find_field(setup, key, name, error);
  if (field < 0)
    return NULL;
  Equation *equation = declaration_at(setup->model->fields, field)->equation;
  if (!equation)
    hs_setup_fail(setup, key, error, "the field '%s' has no equation that another plugin can add to", name);
  return equation ? &equation->terms : NULL;
}

static void add_source(HsEquation *equation, Source source) {
  if (source.formula)
    g_array_append_val(((Equation *)equation)->sources, source);
}

void hs_equation_add_source(HsEquation *equation, double factor, HsFormula *formula) {
  add_source(equation, (Source){.formula = formula, .factor = factor, .support = ((Equation *)equation)->support});
}

void hs_equation_add_rim_source(HsEquation *equation, double factor, HsFormula *formula) {
  add_source(equation, (Source){.formula = formula, .factor = factor, .support = ON_RIM});
}

void hs_equation_add_drift(HsEquation *equation, int field, HsFormula *sensitivity) {
  Drift drift = {.field = field, .sensitivity = sensitivity};
  g_array_append_val(((Equation *)equation)->drifts, drift);
}

gboolean equation_uses(const Equation *equation, Support support, int field) {
  for (guint s = 0; s < equation->sources->len; s++) {
    const Source *source = &g_array_index(equation->sources, Source, s);
    if (source->support == support && formula_uses(source->formula, field))
      return TRUE;
  }
  return FALSE;
}

static gboolean sources_use(const Equation *equation, int field) {
  return equation_uses(equation, IN_BULK, field) || equation_uses(equation, ON_RIM, field);
}

static gboolean check_drifts(const Model *model, const Equation *equation, const char *name, GError **error) {
  for (guint d = 0; d < equation->drifts->len; d++) {
    int field = g_array_index(equation->drifts, Drift, d).field;
    const Declaration *attractant = declaration_at(model->fields, field);
    if (attractant->components > 1 || attractant->support > equation->support || field == equation->terms.field)
      return node_fail(
          node_nearest(equation->owner->node, "drift"), error,
          "'%s' cannot drift up '%s': that must be another scalar field, with values wherever '%s' has them", name,
          attractant->name, name);
  }
  return TRUE;
}

static gboolean check_equation(const Model *model, const Equation *equation, GError **error) {
  const HsEquation *terms = &equation->terms;
  const char *name = declaration_at(model->fields, terms->field)->name;
  if (terms->rim_value && (equation->support == ON_RIM || formula_uses(terms->rim_value, terms->field)))
    return node_fail(node_nearest(equation->owner->node, "rim_value"), error,
                     "the rim value of '%s' cannot depend on '%s' itself; give a rim_flux instead", name, name);
  if (terms->inlet_value && (terms->steady || model->ports->len == 0))
    return node_fail(node_nearest(equation->owner->node, "inlet_value"), error,
                     "an inlet value needs a port, and a field that is not steady");
  if (terms->steady && !sources_use(equation, terms->field) && !(terms->rim_value && terms->diffusivity > 0))
    return node_fail(node_nearest(equation->owner->node, "steady"), error,
                     "nothing fixes the level of the steady field '%s': it needs a rim_value and a diffusivity, or a "
                     "reaction or flux that depends on it",
                     name);
  return check_drifts(model, equation, name, error);
}

/* Whether `equation` depends on the field of `other` in a way that puts the two in one group:
 *   - two time-dependent fields are grouped if a source of one depends on the other;
 *   - two steady fields are iterated until they agree, so a rim value or a drift groups them too;
 *   - a steady and a time-dependent field are never grouped, since the steady one is solved after the step, and the
 *     other takes it as given. */
static gboolean are_solved_together(const Equation *equation, const Equation *other) {
  const HsEquation *terms = &equation->terms;
  int field = other->terms.field;
  gboolean uses =
      sources_use(equation, field) || (terms->steady && terms->rim_value && formula_uses(terms->rim_value, field));
  for (guint d = 0; terms->steady && d < equation->drifts->len; d++) {
    const Drift *drift = &g_array_index(equation->drifts, Drift, d);
    uses = uses || drift->field == field || formula_uses(drift->sensitivity, field);
  }
  return uses && terms->steady == other->terms.steady;
}

static void join_groups(const GArray *fields, int one, int other) {
  for (int f = 0; f < (int)fields->len; f++) {
    Equation *equation = declaration_at(fields, f)->equation;
    if (equation && equation->group == MAX(one, other))
      equation->group = MIN(one, other);
  }
}

gboolean equations_finalize(Model *model, GError **error) {
  for (int f = 0; f < (int)model->fields->len; f++) {
    const Equation *equation = equation_of(model, f);
    if (!equation)
      continue;
    if (!check_equation(model, equation, error))
      return FALSE;
    g_array_index(model->fields, Declaration, f).conserved =
        !equation->terms.steady && !equation->terms.rim_value && !equation->terms.inlet_value;
    for (int g = 0; g < (int)model->fields->len; g++)
      if (equation_of(model, g) && are_solved_together(equation, equation_of(model, g)))
        join_groups(model->fields, equation->group, equation_of(model, g)->group);
  }
  return TRUE;
}

void equations_free(Model *model) {
  for (int f = 0; f < (int)model->fields->len; f++) {
    g_autofree Equation *equation = g_steal_pointer(&g_array_index(model->fields, Declaration, f).equation);
    if (equation) {
      g_array_unref(equation->sources);
      g_array_unref(equation->drifts);
    }
  }
}
