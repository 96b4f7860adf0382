#include "study/study.h"

#include "base/log.h"
#include "config/resolved.h"
#include "model/equations.h"

#include <heleshaw/text.h>

void hs_study_free(HsStudy *study) {
  configuration_clear(&study->config);
  equations_free(&study->model);
  model_clear(&study->model);
  g_clear_pointer(&study->first_mesh, mesh_free);
  g_clear_pointer(&study->method.frames.times, g_array_unref);
  domain_clear(&study->domain);
  g_strfreev(study->order_held_by);
  g_free(study);
}

HsSetup study_setup(HsStudy *study, Instance *instance) {
  return (HsSetup){.instance = instance,
                   .model = &study->model,
                   .log = study->config.log,
                   .scheme = study->settings.scheme->plugin,
                   .rim = study->domain.rim,
                   .goal = &study->mesh_policy.goal,
                   .duration = study->settings.time.end};
}

void study_set_directory(HsStudy *study, const char *directory) {
  study->settings.output.directory = configuration_keep(&study->config, g_strdup(directory));
}

Node *study_to_node(const HsStudy *study) {
  Node *root = resolved_tree(&study->config, hs_study_parameters(), &study->settings);
  if (!study_has_analysis(study))
    node_remove(root, "analysis");
  return root;
}

double hs_study_number(const HsStudy *study, const char *key) {
  g_autoptr(Node) root = study_to_node(study);
  const Node *node = node_nearest(root, key);
  double value = 0;
  return node->kind == NODE_SCALAR && hs_parse_number(node->text, &value) ? value : NAN;
}

gboolean hs_study_is_adaptive(const HsStudy *study) {
  return study->mesh_policy.adapts_first && time_adapts_steps(&study->settings.time);
}

const char *hs_study_directory(const HsStudy *study) { return study->settings.output.directory; }

const char *hs_study_warning(const HsStudy *study, int index) {
  return index < (int)study->config.log->messages->len ? study->config.log->messages->pdata[index] : NULL;
}

char **study_list_plugins(const HsStudy *study, gboolean (*holds)(const HsPlugin *, int), int argument,
                          const char *last) {
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  for (guint i = 0; i < study->config.instances->len; i++) {
    const HsPlugin *plugin = ((const Instance *)study->config.instances->pdata[i])->plugin;
    if (holds(plugin, argument) && !g_ptr_array_find_with_equal_func(names, plugin->name, g_str_equal, NULL))
      g_ptr_array_add(names, (gpointer)plugin->name);
  }
  if (last)
    g_ptr_array_add(names, (gpointer)last);
  g_ptr_array_add(names, NULL);
  return names->len > 1 ? g_strdupv((char **)names->pdata) : NULL;
}

static gboolean needs_one_thread(const HsPlugin *plugin, int unused) {
  return !plugin->thread_safe && (plugin->kind == HS_SCHEME || plugin->kind == HS_HESSIAN ||
                                  plugin->kind == HS_COUPLING || plugin->kind == HS_SOLVER);
}

char **study_thread_objectors(const HsStudy *study) { return study_list_plugins(study, needs_one_thread, 0, NULL); }
