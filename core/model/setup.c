#include "model/setup.h"

#include "base/suggest.h"
#include "config/constants.h"

#include <heleshaw/scheme.h>

gboolean hs_setup_fail(const HsSetup *setup, const char *key, GError **error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_propagate_error(error, g_error_new_valist(HS_ERROR, HS_ERROR_INPUT, format, arguments));
  va_end(arguments);
  return node_prefix_error(node_nearest(setup->instance->node, key ? key : ""), error);
}

const char *capability_name(HsCapability capability) {
  switch (capability) {
  case HS_WALLS:
    return "walls";
  case HS_TRAPPED_HOLES:
    return "trapped holes";
  case HS_VARYING_TENSION:
    return "a varying tension";
  case HS_RIM_DRAG:
    return "a drag on the rim";
  case HS_PRESSURE_TERMS:
    return "terms that are implicit in the pressure";
  case HS_BENDING:
    return "bending";
  case HS_MOVING_ENDS:
    return "the moving ends of chamber.follow";
  case HS_VARYING_GAP:
    return "a gap that varies from place to place";
  }
  return "a capability that this version of heleshaw does not have";
}

gboolean hs_setup_require(const HsSetup *setup, HsCapability capability, const char *key, GError **error) {
  const HsPlugin *scheme = setup->scheme;
  setup->model->capabilities |= capability;
  return (((const HsSchemeOps *)scheme->operations)->honours & capability) == capability ||
         hs_setup_fail(setup, key, error, "the %s '%s' needs %s, which the scheme '%s' does not honour",
                       hs_kind_name(setup->instance->plugin->kind), setup->instance->plugin->name,
                       capability_name(capability), scheme->name);
}

HsLog *hs_setup_log(const HsSetup *setup) { return setup->log; }
double hs_setup_surface_tension(const HsSetup *setup) { return setup->model->surface_tension; }
const HsRim *hs_setup_rim(const HsSetup *setup) { return setup->rim; }
double hs_setup_radius(const HsSetup *setup) { return setup->rim ? hs_rim_radius(setup->rim) : NAN; }

/* A declared name becomes a variable in formulas, a column and a VTK array, so it must be valid and unique as each. */
static int declare(HsSetup *setup, GArray *list, Declaration declared, GError **error) {
  const char *name = declared.name;
  if (!check_variable_name(name, error))
    node_prefix_error(node_nearest(setup->instance->node, "name"), error);
  else if (g_regex_match_simple("^(mass_.*|(cos|sin)_[0-9]+)$", name, 0, 0) || g_strv_contains(FIXED_COLUMNS, name))
    hs_setup_fail(setup, "name", error, "the name '%s' is reserved", name);
  else if (find_declaration(setup->model->fields, name) >= 0 || find_declaration(setup->model->scalars, name) >= 0 ||
           constants_find(setup->model->constants, name))
    hs_setup_fail(setup, "name", error, "the name '%s' is already taken; give each its own", name);
  else {
    declared.name = g_strdup(name);
    return (int)g_array_append_val(list, declared)->len - 1;
  }
  return -1;
}

int hs_setup_declare_field(HsSetup *setup, const char *name, HsFieldFlags flags, GError **error) {
  gboolean conserved = (flags & HS_FIELD_CONSERVED) != 0;
  return declare(setup, setup->model->fields,
                 (Declaration){.name = (char *)name,
                               .components = 1,
                               .support = flags & HS_FIELD_ON_RIM ? ON_RIM : IN_BULK,
                               .has_mass = conserved,
                               .conserved = conserved},
                 error);
}

const HsGoal *hs_setup_goal(const HsSetup *setup) { return setup->goal; }

int hs_setup_declare_scalar(HsSetup *setup, const char *name, gboolean in_series, GError **error) {
  return declare(setup, setup->model->scalars,
                 (Declaration){.name = (char *)name, .components = 1, .in_series = in_series}, error);
}

int hs_setup_find_field(const HsSetup *setup, const char *key, const char *name, GError **error) {
  const GArray *fields = setup->model->fields;
  int field = find_declaration(fields, name);
  if (field < 0 && setup->instance->plugin->kind == HS_MONITOR && model_shows_gap(setup->model) &&
      g_str_equal(name, GAP_FIELD))
    return (int)fields->len;
  if (field < 0) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (int i = 0; i < (int)fields->len; i++)
      g_ptr_array_add(names, declaration_at(fields, i)->name);
    g_autofree char *suggestion = suggest_name(name, names);
    hs_setup_fail(setup, key, error, "there is no field '%.60s'%s", name, suggestion);
  }
  return field;
}
