#include "config/bind.h"

#include "base/limits.h"
#include "base/suggest.h"
#include "config/constants.h"
#include "config/values.h"
#include "config/yaml.h"
#include "registry/registry.h"

#include <errno.h>
#include <unistd.h>

typedef struct {
  Configuration *config;
  const Schema *schema;
} Binder;

/* A value as the study gives it. */
typedef struct {
  const Node *node;   /* NULL if the study leaves the value out */
  const Node *parent; /* the enclosing node, at which messages then point */
  const char *name;   /* the dotted key, for messages */
} Given;

static gboolean bind_table(const Binder *binder, const HsParam *table, Given given, const char *extra_keys,
                           gpointer target, GError **error);

char *bind_input_path(const char *origin, const Node *node, GFileTest kind, GError **error) {
  if (node->kind != NODE_SCALAR) {
    node_fail(node, error, "expected a path here");
    return NULL;
  }
  g_autofree char *absolute = g_canonicalize_filename(origin, NULL), *folder = g_path_get_dirname(absolute);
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

static const HsPlugin *load_plugin(const Binder *binder, HsKind kind, const Node *place, const char *name,
                                   GError **error) {
  if (!registry_has(binder->config->registry, name)) {
    g_autoptr(GPtrArray) names = registry_candidates(binder->config->registry, kind);
    g_autofree char *suggestion = suggest_name(name, names);
    node_fail(place, error, "unknown %s '%.60s'%s", hs_kind_name(kind), name, suggestion);
    return NULL;
  }
  const HsPlugin *plugin = hs_registry_load(binder->config->registry, name, error);
  if (!plugin)
    node_prefix_error(place, error);
  else if (plugin->kind != kind)
    node_fail(place, error, "'%s' is a %s, not a %s", name, hs_kind_name(plugin->kind), hs_kind_name(kind));
  return plugin && plugin->kind == kind ? plugin : NULL;
}

static gboolean bind_plugin(const Binder *binder, HsKind kind, Given given, Instance **member, GError **error) {
  const Node *place = given.node ? given.node : given.parent;
  const Node *block = given.node && given.node->kind == NODE_MAP ? given.node : NULL;
  const Node *type = block ? node_get(block, "type") : given.node;
  if (type && type->kind != NODE_SCALAR)
    return node_fail(type, error, "%s must name one %s", given.name, hs_kind_name(kind));
  const char *name = type         ? type->text
                     : given.node ? hs_registry_default(binder->config->registry, kind)
                                  : binder->schema->default_plugin(binder->config, kind);
  if (!name) {
    g_autoptr(GPtrArray) names = registry_candidates(binder->config->registry, kind);
    g_autofree char *known = suggest_name("", names);
    return node_fail(place, error, "%s needs a 'type'%s", given.name, known);
  }
  const HsPlugin *plugin = load_plugin(binder, kind, type ? type : place, name, error);
  if (!plugin)
    return FALSE;
  g_autofree char *shadowed = hs_registry_shadowed(binder->config->registry, name);
  if (shadowed)
    hs_warn(binder->config->log, shadowed, "%s", shadowed);
  *member = configuration_add_instance(binder->config, plugin, g_malloc0(MAX(plugin->size, 1)), place);
  return bind_table(binder, plugin->parameters, (Given){block, place, given.name}, "type", (*member)->self, error);
}

static gboolean bind_item(const Binder *binder, const HsParam *param, Given given, gpointer item, GError **error) {
  if (param->type == HS_PARAM_PLUGINS)
    return bind_plugin(binder, param->kind, given, item, error);
  if (param->type == HS_PARAM_RECORDS)
    return bind_table(binder, param->members, given, NULL, item, error);
  *(char **)item =
      configuration_keep(binder->config, bind_input_path(binder->config->path, given.node, G_FILE_TEST_IS_DIR, error));
  return *(char **)item != NULL;
}

/* A single item may stand for a list of one. The items end with a zeroed one. */
static gboolean bind_list(const Binder *binder, const HsParam *param, Given given, HsList *list, GError **error) {
  gboolean listed = given.node && given.node->kind == NODE_LIST;
  gsize size = param->type == HS_PARAM_RECORDS ? param->record_size : sizeof(gpointer);
  list->length = listed ? node_length(given.node) : given.node != NULL;
  list->items = configuration_keep(binder->config, g_malloc0_n(list->length + 1, size));
  if (given.node && list->length == 0 && (param->required || configuration_has_default_plugin(binder->config, param)))
    return node_fail(given.node, error, "%s is empty", given.name);
  if (list->length > MAX_LIST_ITEMS)
    return node_fail(given.node, error, "%s passes the limit of %d items", given.name, MAX_LIST_ITEMS);
  for (int i = 0; i < list->length; i++) {
    g_autofree char *name = listed ? g_strdup_printf("%s.%d", given.name, i) : g_strdup(given.name);
    Given item = {listed ? node_item(given.node, i) : given.node, given.node, name};
    if (!bind_item(binder, param, item, (char *)list->items + i * size, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean bind_vectors(const Binder *binder, const HsParam *param, Given given, HsList *list, GError **error) {
  if (given.node && given.node->kind != NODE_LIST)
    return node_fail(given.node, error, "%s must be a list of points, as [[0, 0], [2, 0], [0, 1]]", given.name);
  list->length = given.node ? node_length(given.node) : 0;
  HsVec2 *vectors = list->items = configuration_keep(binder->config, g_new0(HsVec2, list->length + 1));
  for (int i = 0; i < list->length; i++) {
    g_autofree char *name = g_strdup_printf("%s.%d", given.name, i);
    if (!read_vector(param, node_item(given.node, i), name, &vectors[i], error))
      return FALSE;
  }
  return TRUE;
}

/* The value of a parameter that the study leaves out, as YAML, or NULL. */
static const char *default_of(const Binder *binder, const HsParam *param) {
  if (param->type == HS_PARAM_PLUGINS)
    return hs_registry_default(binder->config->registry, param->kind);
  return param->former && node_get(binder->config->root, INPUTS) ? param->former : param->fallback;
}

static gboolean bind_parameter(const Binder *binder, const HsParam *param, Given given, gpointer member,
                               GError **error) {
  if (!given.node && param->required && param->type != HS_PARAM_SECTION)
    return node_fail(given.parent, error, "%s is missing (%s)", given.name, param->help);
  const char *default_text = default_of(binder, param);
  if (!given.node && default_text) {
    Node *fallback = node_parse("a plugin's default", FALSE, default_text, error);
    if (!fallback)
      return FALSE;
    g_ptr_array_add(binder->config->defaults, fallback);
    given.node = fallback;
  }
  switch (param->type) {
  case HS_PARAM_SECTION:
    return bind_table(binder, param->members, given, NULL, member, error);
  case HS_PARAM_PLUGIN:
    return bind_plugin(binder, param->kind, given, member, error);
  case HS_PARAM_RECORDS:
  case HS_PARAM_PLUGINS:
    return bind_list(binder, param, given, member, error);
  case HS_PARAM_VECTORS:
    return bind_vectors(binder, param, given, member, error);
  case HS_PARAM_CONSTANTS:
    return constants_bind(binder->config, given.node, member, error);
  case HS_PARAM_FOLDERS:
    /* The one such list is plugin_path, which the table puts before every plugin. */
    if (!bind_list(binder, param, given, member, error))
      return FALSE;
    binder->config->registry = hs_registry_new(((HsList *)member)->items);
    return TRUE;
  case HS_PARAM_FILE:
    return !given.node ||
           (*(char **)member = configuration_keep(
                binder->config, bind_input_path(binder->config->path, given.node, G_FILE_TEST_IS_REGULAR, error)));
  case HS_PARAM_REAL:
    *(double *)member = NAN;
    break;
  case HS_PARAM_VECTOR:
    *(HsVec2 *)member = hs_vec2(NAN, NAN);
    break;
  case HS_PARAM_PAIR:
    *(HsPair *)member = (HsPair){.numbers = {NAN, NAN}, .choice = -1};
    break;
  default:
    break;
  }
  return !given.node || read_value(param, given.node, given.name, member, error);
}

static gboolean bind_table(const Binder *binder, const HsParam *table, Given given, const char *extra_keys,
                           gpointer target, GError **error) {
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
    Given value = {node_get(given.node, param->name), given.node ? given.node : given.parent, name};
    if (!bind_parameter(binder, param, value, (char *)target + param->offset, error))
      return FALSE;
  }
  return TRUE;
}

gboolean bind_settings(Configuration *config, const Schema *schema, gpointer settings, GError **error) {
  return bind_table(&(Binder){.config = config, .schema = schema}, schema->table,
                    (Given){config->root, config->root, NULL}, schema->other_keys, settings, error);
}
