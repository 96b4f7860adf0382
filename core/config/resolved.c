#include "config/resolved.h"

#include "config/constants.h"
#include "config/values.h"

#include <heleshaw/text.h>
#include <string.h>

static Node *table_node(const HsParam *table, gconstpointer values, const Node *given, Node *map);

/* YAML 1.1 readers take 1e-06 for text, and 1.0e-06 for a number. */
static Node *number_node(double value) {
  g_autoptr(GString) text = g_string_new(hs_format_number(value).text);
  if (!strchr(text->str, '.'))
    g_string_replace(text, "e", ".0e", 1);
  return node_new(NODE_SCALAR, text->str, NULL);
}

static Node *text_node(const char *text) {
  Node *node = node_new(NODE_SCALAR, text, NULL);
  node->quoted = TRUE;
  return node;
}

static Node *plugin_node(const Instance *instance) {
  Node *name = node_new(NODE_SCALAR, instance->plugin->name, NULL);
  if (!instance->plugin->parameters)
    return name;
  Node *map = node_new(NODE_MAP, NULL, NULL);
  node_put(map, "type", name);
  return table_node(instance->plugin->parameters, instance->self, instance->node, map);
}

static Node *list_node(const HsParam *param, HsList list, const Node *given) {
  if (param->type == HS_PARAM_PLUGINS && param->required && list.length == 1)
    return plugin_node(instance_at(list, 0));
  Node *node = node_new(NODE_LIST, NULL, NULL);
  for (int i = 0; i < list.length; i++)
    if (param->type == HS_PARAM_PLUGINS)
      g_ptr_array_add(node->items, plugin_node(instance_at(list, i)));
    else if (param->type == HS_PARAM_FOLDERS)
      g_ptr_array_add(node->items, text_node(((char **)list.items)[i]));
    else
      g_ptr_array_add(node->items, table_node(param->members, (char *)list.items + i * param->record_size,
                                              given && given->kind == NODE_LIST ? node_item(given, i) : given,
                                              node_new(NODE_MAP, NULL, NULL)));
  return node;
}

static Node *vector_node(HsVec2 vector) {
  Node *node = node_new(NODE_LIST, NULL, NULL);
  g_ptr_array_add(node->items, number_node(vector.x));
  g_ptr_array_add(node->items, number_node(vector.y));
  return node;
}

static Node *vectors_node(HsList vectors) {
  Node *node = node_new(NODE_LIST, NULL, NULL);
  for (int i = 0; i < vectors.length; i++)
    g_ptr_array_add(node->items, vector_node(((const HsVec2 *)vectors.items)[i]));
  return node;
}

static Node *choice_node(const HsParam *param, int choice) {
  g_auto(GStrv) words = g_strsplit(param->choices, "|", -1);
  return node_new(NODE_SCALAR, words[choice], NULL);
}

/* A pair keeps the form that it was given in, since a plugin may take one number to say less than two equal ones. */
static Node *pair_node(const HsParam *param, HsPair pair) {
  if (pair.choice >= 0)
    return choice_node(param, pair.choice);
  if (isnan(pair.numbers.x))
    return NULL;
  return pair.is_one_number ? number_node(pair.numbers.x) : vector_node(pair.numbers);
}

static Node *constants_node(HsList constants) {
  Node *node = constants.length ? node_new(NODE_MAP, NULL, NULL) : NULL;
  for (const Constant *constant = constants.items; node && constant->name; constant++)
    node_put(node, constant->name, number_node(constant->value));
  return node;
}

/* NULL for a parameter that is absent. */
static Node *value_node(const HsParam *param, gconstpointer member, const Node *given) {
  /* A derived integer that is still zero, where zero is outside its range, has been left unset on purpose. */
  gboolean set =
      given || param->fallback ||
      (param->derived && !(param->type == HS_PARAM_INTEGER && param->range && !is_in_range(0, param->range)));
  switch (param->type) {
  case HS_PARAM_REAL:
    return isnan(*(const double *)member) ? NULL : number_node(*(const double *)member);
  case HS_PARAM_VECTOR:
    return isnan(((const HsVec2 *)member)->x) ? NULL : vector_node(*(const HsVec2 *)member);
  case HS_PARAM_INTEGER:
    return set || param->required || *(const int *)member ? number_node(*(const int *)member) : NULL;
  case HS_PARAM_BOOLEAN:
    return node_new(NODE_SCALAR, *(const gboolean *)member ? "true" : "false", NULL);
  case HS_PARAM_CHOICE:
    return choice_node(param, *(const int *)member);
  case HS_PARAM_VECTORS:
    return vectors_node(*(const HsList *)member);
  case HS_PARAM_PAIR:
    return pair_node(param, *(const HsPair *)member);
  case HS_PARAM_SECTION:
    return table_node(param->members, member, given, node_new(NODE_MAP, NULL, NULL));
  case HS_PARAM_PLUGIN:
    return plugin_node(*(Instance *const *)member);
  case HS_PARAM_CONSTANTS:
    return constants_node(*(const HsList *)member);
  case HS_PARAM_RECORDS:
  case HS_PARAM_FOLDERS:
  case HS_PARAM_PLUGINS:
    return list_node(param, *(const HsList *)member, given);
  default:
    return *(const char *const *)member ? text_node(*(const char *const *)member) : NULL;
  }
}

static Node *table_node(const HsParam *table, gconstpointer values, const Node *given, Node *map) {
  for (const HsParam *param = table; param->name; param++) {
    Node *value = value_node(param, (const char *)values + param->offset, node_get(given, param->name));
    if (!value)
      continue;
    value->is_path = param->type == HS_PARAM_FILE || param->type == HS_PARAM_FOLDERS;
    value->derivable = param->derived != NULL;
    value->left_out =
        !node_get(given, param->name) && (param->derived || param->fallback || param->type == HS_PARAM_PLUGIN);
    node_put(map, param->name, value);
  }
  return map;
}

Node *resolved_tree(const Configuration *config, const HsParam *table, gconstpointer settings) {
  Node *root = table_node(table, settings, config->root, node_new(NODE_MAP, NULL, NULL));
  for (const HsParam *param = table; param->name; param++)
    if (configuration_has_default_plugin(config, param))
      node_get(root, param->name)->left_out = !node_get(config->root, param->name);
  return root;
}
