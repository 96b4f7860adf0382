#include "config/constants.h"

#include "config/values.h"

gboolean check_variable_name(const char *name, GError **error) {
  if (!g_regex_match_simple("^[A-Za-z][A-Za-z0-9_]{0,63}$", name, G_REGEX_DOLLAR_ENDONLY, 0))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the name '%.70s' must be a letter followed by letters, digits or underscores", name);
  return !g_regex_match_simple("^([xyt]|pi|area)$", name, 0, 0) ||
         hs_fail(error, HS_ERROR_INPUT, "the name '%s' is reserved", name);
}

gboolean constants_bind(Configuration *config, const Node *map, HsList *constants, GError **error) {
  if (!map)
    return TRUE;
  if (map->kind != NODE_MAP)
    return node_fail(map, error, "constants must be a map from names to numbers, such as {G: 20, A: 0.5}");
  Constant *items = constants->items = configuration_keep(config, g_new0(Constant, node_length(map) + 1));
  for (int i = 0; i < node_length(map); i++) {
    const char *name = node_key(map, i)->text;
    if (node_item(map, i)->kind == NODE_NULL)
      continue;
    if (!check_variable_name(name, error))
      return node_prefix_error(node_key(map, i), error);
    g_autofree char *key = g_strconcat("constants.", name, NULL);
    Constant *constant = &items[constants->length++];
    constant->name = name;
    if (!read_value(&(HsParam){.type = HS_PARAM_REAL}, node_item(map, i), key, &constant->value, error))
      return FALSE;
  }
  return TRUE;
}

Constant *constants_find(HsList constants, const char *name) {
  for (Constant *constant = constants.items; constant && constant->name; constant++)
    if (g_str_equal(constant->name, name))
      return constant;
  return NULL;
}

void constants_check_use(HsList constants, HsLog *log) {
  for (const Constant *constant = constants.items; constant && constant->name; constant++) {
    g_autofree char *key = g_strconcat("constants.", constant->name, NULL);
    if (!constant->used)
      hs_warn(log, key, "no formula uses %s, so its value changes nothing", key);
  }
}
