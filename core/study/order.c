#include "study/order.h"

#include "outline/outline.h"
#include "study/study.h"

/* The name under which the program that embeds the library is listed among the plugins. */
#define PROGRAM_NAME "the program"

/* The order that reaches an accuracy soonest. docs/accuracy.md has the measurements. */
static int order_for(double accuracy) {
  static const struct {
    double finest_accuracy;
    int order;
  } choices[] = {{9e-4, 2}, {9e-6, 4}, {9e-8, 6}};
  for (gsize k = 0; k < G_N_ELEMENTS(choices); k++)
    if (accuracy > choices[k].finest_accuracy)
      return choices[k].order;
  return MAX_ELEMENT_ORDER;
}

/* In a chamber with ports, or in an unbounded fluid, quadratic cells make an error of speed that adds up to several
 * times an accuracy tighter than this. Cells of order 4 cost no more there. */
static const double QUADRATIC_IN_A_STREAM = 5e-3;

/* A scheme without curved elements has its one order. A mesh that does not adapt, or whose first nodes are given, is
 * quadratic. */
static int wanted_order(const HsStudy *study) {
  const Settings *settings = &study->settings;
  if (settings->scheme->plugin->orders == HS_ORDER_1)
    return 1;
  if (!study->mesh_policy.adapts || settings->mesh.boundary_nodes || study->domain.outline->imported)
    return QUADRATIC;
  double accuracy = refined_accuracy(
      settings, fmin(isnan(settings->accuracy) ? DEFAULT_ACCURACY : settings->accuracy, settings->field_accuracy));
  gboolean has_stream = settings->chamber.ports.length > 0 || chamber_is_unbounded(&settings->chamber);
  return MAX(order_for(accuracy), has_stream && accuracy < QUADRATIC_IN_A_STREAM ? 4 : QUADRATIC);
}

static const HsPlugin *plugin_at(const HsStudy *study, guint i) {
  return ((const Instance *)study->config.instances->pdata[i])->plugin;
}

static gboolean lacks_order(const HsPlugin *plugin, int order) { return !(plugin->orders & order_flag(order)); }

/* The wanted order if all honour it, or else the nearest below it that all do, or else the nearest above. */
static int nearest_honoured(const HsStudy *study, int wanted) {
  int honoured = study->program_orders;
  for (guint i = 0; i < study->config.instances->len; i++)
    honoured &= plugin_at(study, i)->orders;
  int nearest = wanted;
  for (int order = MAX_ELEMENT_ORDER; order > 0; order--)
    if (is_element_order(order) && honoured & order_flag(order)) {
      nearest = order;
      if (order <= wanted)
        break;
    }
  return nearest;
}

static gboolean check_order(const HsStudy *study, int order, GError **error) {
  const Node *location = study_node(study, "mesh.order");
  for (guint i = 0; i < study->config.instances->len; i++)
    if (lacks_order(plugin_at(study, i), order))
      return node_fail(location, error, "the %s '%s' does not support mesh.order %d",
                       hs_kind_name(plugin_at(study, i)->kind), plugin_at(study, i)->name, order);
  return study->program_orders & order_flag(order) ||
         node_fail(location, error,
                   "this program does not support mesh.order %d, since it has not declared that order to the library",
                   order);
}

gboolean study_choose_order(HsStudy *study, GError **error) {
  MeshSection *mesh = &study->settings.mesh;
  if (!mesh->order) {
    int wanted = wanted_order(study);
    mesh->order = nearest_honoured(study, wanted);
    study->order_held_by = mesh->order < wanted
                               ? study_list_plugins(study, lacks_order, wanted,
                                                    study->program_orders & order_flag(wanted) ? NULL : PROGRAM_NAME)
                               : NULL;
  }
  study->domain.order = mesh->order;
  study->domain.offset = mesh->offset;
  return check_order(study, mesh->order, error);
}
