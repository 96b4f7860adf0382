/* From a tree to settings, as the parameter tables direct. */
#include "base/bounds.h"
#include "base/log.h"
#include "registry/descriptor.h"
#include "study/study.h"
#include "study/values.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* A value as the study gives it. Without one, `holder` is the place to point at. */
typedef struct {
  const Node *node, *holder;
  const char *name;
} Given;

static gboolean bind_table(HsStudy *study, const HsParam *table, Given given, const char *extra_keys, gpointer target,
                           GError **error);

static gpointer keep(HsStudy *study, gpointer block) {
  g_ptr_array_add(study->blocks, block);
  return block;
}

char *study_input_path(const char *study_path, const Node *node, GFileTest kind, GError **error) {
  if (node->kind != NODE_SCALAR) {
    node_fail(node, error, "expected a path here");
    return NULL;
  }
  g_autofree char *absolute = g_canonicalize_filename(study_path, NULL), *folder = g_path_get_dirname(absolute);
  g_autofree char *path = g_canonicalize_filename(node->text, folder);
  const char *what = kind == G_FILE_TEST_IS_DIR ? "folder" : "file";
  if (access(path, R_OK) != 0)
    node_fail(node, error, "cannot read the %s %s: %s", what, path, g_strerror(errno));
  else if (!g_file_test(path, kind))
    node_fail(node, error, "%s is not a %s", path, what);
  else
    return g_steal_pointer(&path);
  return NULL;
}

static const HsPlugin *load_plugin(HsStudy *study, HsKind kind, const Node *place, const char *name, GError **error) {
  if (!registry_has(study->registry, name)) {
    g_autoptr(GPtrArray) names = registry_candidates(study->registry, kind);
    g_autofree char *suggestion = suggest_name(name, names);
    node_fail(place, error, "unknown %s '%.60s'%s", hs_kind_name(kind), name, suggestion);
    return NULL;
  }
  const HsPlugin *plugin = hs_registry_load(study->registry, name, error);
  if (!plugin)
    node_blame(place, error);
  else if (plugin->kind != kind)
    node_fail(place, error, "'%s' is a %s, not a %s", name, hs_kind_name(plugin->kind), hs_kind_name(kind));
  return plugin && plugin->kind == kind ? plugin : NULL;
}

static const char *default_plugin(const HsStudy *study, HsKind kind, Given given) {
  gboolean fixed_count = node_get(node_get(study->root, "mesh"), "boundary_nodes") &&
                         !node_get(study->root, "accuracy") && !node_get(study->root, "field_accuracy");
  return kind == HS_REMESHER && !given.node && !fixed_count ? hs_registry_adaptive_default(study->registry)
                                                            : hs_registry_default(study->registry, kind);
}

static gboolean bind_plugin(HsStudy *study, HsKind kind, Given given, Instance **member, GError **error) {
  const Node *place = given.node ? given.node : given.holder;
  const Node *block = given.node && given.node->kind == NODE_MAP ? given.node : NULL;
  const Node *type = block ? node_get(block, "type") : given.node;
  if (type && type->kind != NODE_SCALAR)
    return node_fail(type, error, "%s must name one %s", given.name, hs_kind_name(kind));
  const char *name = type ? type->text : default_plugin(study, kind, given);
  if (!name) {
    g_autoptr(GPtrArray) names = registry_candidates(study->registry, kind);
    g_autofree char *known = suggest_name("", names);
    return node_fail(place, error, "%s needs a 'type'%s", given.name, known);
  }
  const HsPlugin *plugin = load_plugin(study, kind, type ? type : place, name, error);
  if (!plugin)
    return FALSE;
  g_autofree char *shadowed = hs_registry_shadowed(study->registry, name);
  if (shadowed)
    hs_warn(study->log, shadowed, "%s", shadowed);
  Instance instance = {.plugin = plugin, .self = g_malloc0(MAX(plugin->size, 1)), .node = place};
  *member = g_memdup2(&instance, sizeof instance);
  g_ptr_array_add(study->instances, *member);
  return bind_table(study, plugin->parameters, (Given){block, place, given.name}, "type", instance.self, error);
}

gboolean study_has_default_plugin(const HsStudy *study, const HsParam *param) {
  return (param->type == HS_PARAM_PLUGIN || param->type == HS_PARAM_PLUGINS) &&
         hs_registry_default(study->registry, param->kind);
}

static gboolean bind_item(HsStudy *study, const HsParam *param, Given given, gpointer item, GError **error) {
  if (param->type == HS_PARAM_PLUGINS)
    return bind_plugin(study, param->kind, given, item, error);
  if (param->type == HS_PARAM_RECORDS)
    return bind_table(study, param->members, given, NULL, item, error);
  *(char **)item = keep(study, study_input_path(study->path, given.node, G_FILE_TEST_IS_DIR, error));
  return *(char **)item != NULL;
}

/* A single item may stand for a list of one. The items end with a zeroed one. */
static gboolean bind_list(HsStudy *study, const HsParam *param, Given given, HsList *list, GError **error) {
  gboolean listed = given.node && given.node->kind == NODE_LIST;
  gsize size = param->type == HS_PARAM_RECORDS ? param->record_size : sizeof(gpointer);
  list->length = listed ? node_length(given.node) : given.node != NULL;
  list->items = keep(study, g_malloc0_n(list->length + 1, size));
  if (given.node && list->length == 0 && (param->required || study_has_default_plugin(study, param)))
    return node_fail(given.node, error, "%s is empty", given.name);
  if (list->length > MAX_LIST_ITEMS)
    return node_fail(given.node, error, "%s passes the limit of %d items", given.name, MAX_LIST_ITEMS);
  for (int i = 0; i < list->length; i++) {
    g_autofree char *name = listed ? g_strdup_printf("%s.%d", given.name, i) : g_strdup(given.name);
    Given item = {listed ? node_item(given.node, i) : given.node, given.node, name};
    if (!bind_item(study, param, item, (char *)list->items + i * size, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean bind_parameter(HsStudy *study, const HsParam *param, Given given, gpointer member, GError **error) {
  if (!given.node && param->required && param->type != HS_PARAM_SECTION)
    return node_fail(given.holder, error, "%s is missing (%s)", given.name, param->help);
  const char *default_text =
      param->type == HS_PARAM_PLUGINS ? hs_registry_default(study->registry, param->kind) : param->fallback;
  if (!given.node && default_text) {
    Node *fallback = node_parse("a plugin's default", FALSE, default_text, error);
    if (!fallback)
      return FALSE;
    g_ptr_array_add(study->defaults, fallback);
    given.node = fallback;
  }
  switch (param->type) {
  case HS_PARAM_SECTION:
    return bind_table(study, param->members, given, NULL, member, error);
  case HS_PARAM_PLUGIN:
    return bind_plugin(study, param->kind, given, member, error);
  case HS_PARAM_RECORDS:
  case HS_PARAM_PLUGINS:
    return bind_list(study, param, given, member, error);
  case HS_PARAM_CONSTANTS:
    return constants_bind(study, given.node, member, error);
  case HS_PARAM_FOLDERS:
    /* The one such list is plugin_path, which the table puts before every plugin. */
    if (!bind_list(study, param, given, member, error))
      return FALSE;
    study->registry = hs_registry_new(((HsList *)member)->items);
    return TRUE;
  case HS_PARAM_FILE:
    return !given.node ||
           (*(char **)member = keep(study, study_input_path(study->path, given.node, G_FILE_TEST_IS_REGULAR, error)));
  case HS_PARAM_REAL:
    *(double *)member = NAN;
    break;
  case HS_PARAM_VECTOR:
    *(HsVec2 *)member = hs_vec2(NAN, NAN);
    break;
  default:
    break;
  }
  return !given.node || read_value(param, given.node, given.name, member, error);
}

static gboolean bind_table(HsStudy *study, const HsParam *table, Given given, const char *extra_keys, gpointer target,
                           GError **error) {
  g_auto(GStrv) extras = g_strsplit(extra_keys ? extra_keys : "", " ", -1);
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  for (const HsParam *param = table; param && param->name; param++)
    g_ptr_array_add(names, (gpointer)param->name);
  for (char **extra = extras; *extra; extra++)
    g_ptr_array_add(names, *extra);
  if (given.node && !check_keys(given.node, names, given.name ? given.name : "the study", error))
    return FALSE;
  for (const HsParam *param = table; param && param->name; param++) {
    g_autofree char *name = given.name ? g_strconcat(given.name, ".", param->name, NULL) : g_strdup(param->name);
    Given value = {node_get(given.node, param->name), given.node ? given.node : given.holder, name};
    if (!bind_parameter(study, param, value, (char *)target + param->offset, error))
      return FALSE;
  }
  return TRUE;
}

gboolean study_bind(HsStudy *study, GError **error) {
  return bind_table(study, hs_study_parameters(), (Given){study->root, study->root, NULL}, "sweep compare",
                    &study->settings, error);
}
