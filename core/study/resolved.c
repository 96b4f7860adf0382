/* From settings back to a tree: the resolved study, and its comparison with a stored one. */
#include "study/study.h"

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

static Node *list_node(const HsParam *param, HsList list) {
  if (param->type == HS_PARAM_PLUGINS && param->required && list.length == 1)
    return plugin_node(instance_at(list, 0));
  Node *node = node_new(NODE_LIST, NULL, NULL);
  for (int i = 0; i < list.length; i++)
    if (param->type == HS_PARAM_PLUGINS)
      g_ptr_array_add(node->items, plugin_node(instance_at(list, i)));
    else if (param->type == HS_PARAM_FOLDERS)
      g_ptr_array_add(node->items, text_node(((char **)list.items)[i]));
    else
      g_ptr_array_add(node->items, table_node(param->members, (char *)list.items + i * param->record_size, NULL,
                                              node_new(NODE_MAP, NULL, NULL)));
  return node;
}

static Node *vector_node(HsVec2 vector) {
  Node *node = node_new(NODE_LIST, NULL, NULL);
  g_ptr_array_add(node->items, number_node(vector.x));
  g_ptr_array_add(node->items, number_node(vector.y));
  return node;
}

/* NULL for a parameter that is absent. */
static Node *value_node(const HsParam *param, gconstpointer member, const Node *given) {
  gboolean set = given || param->fallback || param->derived;
  switch (param->type) {
  case HS_PARAM_REAL:
    return isnan(*(const double *)member) ? NULL : number_node(*(const double *)member);
  case HS_PARAM_VECTOR:
    return isnan(((const HsVec2 *)member)->x) ? NULL : vector_node(*(const HsVec2 *)member);
  case HS_PARAM_INTEGER:
    return set || param->required || *(const int *)member ? number_node(*(const int *)member) : NULL;
  case HS_PARAM_BOOLEAN:
    return node_new(NODE_SCALAR, *(const gboolean *)member ? "true" : "false", NULL);
  case HS_PARAM_CHOICE: {
    g_auto(GStrv) words = g_strsplit(param->choices, "|", -1);
    return node_new(NODE_SCALAR, words[*(const int *)member], NULL);
  }
  case HS_PARAM_SECTION:
    return table_node(param->members, member, given, node_new(NODE_MAP, NULL, NULL));
  case HS_PARAM_PLUGIN:
    return plugin_node(*(Instance *const *)member);
  case HS_PARAM_RECORDS:
  case HS_PARAM_FOLDERS:
  case HS_PARAM_PLUGINS:
    return list_node(param, *(const HsList *)member);
  default:
    return *(const char *const *)member ? text_node(*(const char *const *)member) : NULL;
  }
}

static Node *table_node(const HsParam *table, gconstpointer values, const Node *given, Node *map) {
  for (const HsParam *param = table; param->name; param++) {
    Node *value = value_node(param, (const char *)values + param->offset, node_get(given, param->name));
    if (!value)
      continue;
    value->derived = param->derived && !node_get(given, param->name);
    node_put(map, param->name, value);
  }
  return map;
}

Node *study_to_node(const HsStudy *study) {
  return table_node(hs_study_parameters(), &study->settings, study->root, node_new(NODE_MAP, NULL, NULL));
}

char *hs_study_to_yaml(const HsStudy *study) {
  g_autoptr(Node) node = study_to_node(study);
  return node_to_yaml(node, FALSE);
}

double hs_study_number(const HsStudy *study, const char *key) {
  g_autoptr(Node) root = study_to_node(study);
  const Node *node = node_nearest(root, key);
  double value = 0;
  return node->kind == NODE_SCALAR && hs_parse_number(node->text, &value) ? value : NAN;
}

static char *child_path(const char *path, const Node *parent, int i) {
  if (parent->kind == NODE_LIST)
    return g_strdup_printf("%s.%d", path, i);
  return g_strconcat(path, *path ? "." : "", node_key(parent, i)->text, NULL);
}

static void collect_derived(const Node *node, const char *path, GStrvBuilder *keys) {
  if (node->derived)
    g_strv_builder_add(keys, path);
  for (int i = 0; i < node_length(node); i++) {
    g_autofree char *inner = child_path(path, node, i);
    collect_derived(node_item(node, i), inner, keys);
  }
}

char **study_derived_keys(const HsStudy *study) {
  g_autoptr(Node) node = study_to_node(study);
  g_autoptr(GStrvBuilder) keys = g_strv_builder_new();
  collect_derived(node, "", keys);
  return g_strv_builder_end(keys);
}

typedef struct {
  const HsStudy *study;
  const char *const *derived;
} Comparison;

static gboolean refuse(Comparison comparison, const char *path, const Node *now, const Node *stored, GError **error) {
  g_autofree char *is = now ? node_to_yaml(now, TRUE) : g_strdup("not set");
  g_autofree char *was = stored ? node_to_yaml(stored, TRUE) : g_strdup("not set");
  return node_fail(node_nearest(comparison.study->root, path), error,
                   "cannot resume: %s is %s, and in the stored run it was %s; only time.end may change", path, is, was);
}

/* A value that was worked out both times may differ, as output.every does with a later end: the stored one holds. */
static gboolean compare(Comparison comparison, const char *path, const Node *now, const Node *stored, GError **error) {
  if (g_str_equal(path, "time.end") || g_str_equal(path, "output.directory") ||
      (now && stored && now->derived && (!comparison.derived || g_strv_contains(comparison.derived, path))))
    return TRUE;
  if (!now || !stored || now->kind != stored->kind || g_strcmp0(now->text, stored->text) != 0 ||
      (now->kind == NODE_LIST && node_length(now) != node_length(stored)))
    return refuse(comparison, path, now, stored, error);
  for (int i = 0; i < node_length(now); i++) {
    g_autofree char *inner = child_path(path, now, i);
    const Node *before = now->keys ? node_get(stored, node_key(now, i)->text) : node_item(stored, i);
    if (!compare(comparison, inner, node_item(now, i), before, error))
      return FALSE;
  }
  for (int i = 0; stored->keys && i < node_length(stored); i++) {
    g_autofree char *inner = child_path(path, stored, i);
    if (!node_get(now, node_key(stored, i)->text))
      return refuse(comparison, inner, NULL, node_item(stored, i), error);
  }
  return TRUE;
}

HsStudy *study_continue(const HsStudy *study, const char *stored_path, const char *stored_yaml,
                        const char *const *derived, GError **error) {
  Node *root = node_parse(stored_path, FALSE, stored_yaml, error);
  /* Resolving the stored study again gives it the defaults of any keys that are newer than it. */
  g_autoptr(HsStudy) stored = root ? study_resolve(stored_path, root, error) : NULL;
  if (!stored)
    return NULL;
  g_autoptr(Node) now = study_to_node(study);
  g_autoptr(Node) before = study_to_node(stored);
  if (!compare((Comparison){study, derived}, "", now, before, error))
    return NULL;
  if (study->settings.time.end < stored->settings.time.end) {
    node_fail(node_nearest(study->root, "time.end"), error,
              "cannot resume: time.end is %g, earlier than the stored run's %g", study->settings.time.end,
              stored->settings.time.end);
    return NULL;
  }
  stored->settings.time.end = study->settings.time.end;
  return g_steal_pointer(&stored);
}
