#include "model/model.h"

const char *const FIXED_COLUMNS[] = {"step",       "time",        "dt",         "area",       "perimeter",
                                     "centroid_x", "centroid_y",  "velocity_x", "velocity_y", "newton_iterations",
                                     "nodes",      "min_quality", NULL};

int find_declaration(const GArray *list, const char *name) {
  for (int i = 0; i < (int)list->len; i++)
    if (g_str_equal(declaration_at(list, i)->name, name))
      return i;
  return -1;
}

static void declaration_clear(gpointer declared) { g_free(((Declaration *)declared)->name); }

static GArray *declaration_list_new(void) {
  GArray *list = g_array_new(FALSE, FALSE, sizeof(Declaration));
  g_array_set_clear_func(list, declaration_clear);
  return list;
}

Model model_new(void) {
  const Declaration flow[] = {[HS_FIELD_PRESSURE] = {.name = g_strdup("pressure"), .components = 1},
                              [HS_FIELD_VELOCITY] = {.name = g_strdup("velocity"), .components = 2}};
  return (Model){.ports = g_array_new(FALSE, FALSE, sizeof(PortLaw)),
                 .gap = {.typical = 1},
                 .fields = g_array_append_vals(declaration_list_new(), flow, G_N_ELEMENTS(flow)),
                 .scalars = declaration_list_new()};
}

void model_clear(Model *model) {
  g_array_unref(model->ports);
  g_array_unref(model->fields);
  g_array_unref(model->scalars);
}

gboolean model_has_pressure_port(const Model *model) {
  for (guint port = 0; port < model->ports->len; port++)
    if (g_array_index(model->ports, PortLaw, port).is_pressure)
      return TRUE;
  return FALSE;
}
