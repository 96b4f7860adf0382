#include "config/configuration.h"

#include "base/log.h"

static void instance_free(gpointer data) {
  Instance *instance = data;
  if (instance->plugin->clear)
    instance->plugin->clear(instance->self);
  g_clear_pointer(&instance->formulas, g_ptr_array_unref);
  g_free(instance->self);
  g_free(instance);
}

Configuration configuration_new(const char *path, Node *root) {
  return (Configuration){.path = g_strdup(path),
                         .root = root,
                         .instances = g_ptr_array_new_with_free_func(instance_free),
                         .blocks = g_ptr_array_new_with_free_func(g_free),
                         .defaults = g_ptr_array_new_with_free_func((GDestroyNotify)node_free),
                         .log = log_new()};
}

void configuration_clear(Configuration *config) {
  g_ptr_array_unref(config->instances);
  g_ptr_array_unref(config->blocks);
  g_ptr_array_unref(config->defaults);
  g_clear_pointer(&config->registry, hs_registry_free);
  log_free(config->log);
  node_free(config->root);
  g_free(config->path);
}

gpointer configuration_keep(Configuration *config, gpointer block) {
  g_ptr_array_add(config->blocks, block);
  return block;
}

Instance *configuration_add_instance(Configuration *config, const HsPlugin *plugin, gpointer self, const Node *node) {
  Instance *instance = g_new(Instance, 1);
  *instance = (Instance){.plugin = plugin, .self = self, .node = node};
  g_ptr_array_add(config->instances, instance);
  return instance;
}

gboolean configuration_gives(const Configuration *config, const char *section, const char *key) {
  return node_get(section ? node_get(config->root, section) : config->root, key) != NULL;
}

gboolean configuration_has_default_plugin(const Configuration *config, const HsParam *param) {
  return (param->type == HS_PARAM_PLUGIN || param->type == HS_PARAM_PLUGINS) &&
         hs_registry_default(config->registry, param->kind);
}
