/* Resolving a study: bind the keys, trace the shapes, work out the defaults, set up the plugins. */
#include "study/study.h"

#include "base/bounds.h"
#include "base/log.h"
#include "mesh/spline.h"

#include <heleshaw/scheme.h>
#include <string.h>

static void instance_free(gpointer data) {
  Instance *instance = data;
  if (instance->plugin->clear)
    instance->plugin->clear(instance->self);
  g_clear_pointer(&instance->formulas, g_ptr_array_unref);
  g_free(instance->self);
  g_free(instance);
}

static void declared_clear(gpointer data) { g_free(((Declared *)data)->name); }

static GArray *declared_list_new(void) {
  GArray *list = g_array_new(FALSE, FALSE, sizeof(Declared));
  g_array_set_clear_func(list, declared_clear);
  return list;
}

void hs_study_free(HsStudy *study) {
  g_ptr_array_unref(study->instances);
  g_ptr_array_unref(study->blocks);
  g_ptr_array_unref(study->defaults);
  g_array_unref(study->fields);
  g_array_unref(study->scalars);
  g_clear_pointer(&study->registry, hs_registry_free);
  g_clear_pointer(&study->rim, rim_free);
  outline_free(study->outline);
  log_free(study->log);
  node_free(study->root);
  g_free(study->path);
  g_free(study);
}

/* Declares and then initialises the shapes, or all other plugins. */
static gboolean set_up(HsStudy *study, gboolean shapes, GError **error) {
  for (int phase = 0; phase < 2; phase++)
    for (guint i = 0; i < study->instances->len; i++) {
      HsSetup setup = {study, study->instances->pdata[i]};
      const HsPlugin *plugin = setup.instance->plugin;
      gboolean (*operation)(gpointer, HsSetup *, GError **) = phase == 0 ? plugin->declare : plugin->init;
      if ((plugin->kind == HS_SHAPE) == shapes && operation && !operation(setup.instance->self, &setup, error))
        return FALSE;
    }
  return TRUE;
}

static gboolean trace_outline(HsStudy *study, GError **error) {
  const GPtrArray *loops = study->outline->loops;
  g_autoptr(GPtrArray) origins = g_ptr_array_new();
  gsize n_points = 0;
  for (int i = 0; i < study->settings.shape.length; i++) {
    const Instance *shape = instance_at(study->settings.shape, i);
    if (!((const HsShapeOps *)shape->plugin->operations)->trace(shape->self, study->outline, error))
      return node_blame(shape->node, error);
    if (loops->len == origins->len)
      return node_fail(shape->node, error, "this shape has no outline");
    while (origins->len < loops->len) {
      n_points += ((const GArray *)loops->pdata[origins->len])->len;
      g_ptr_array_add(origins, (gpointer)shape);
    }
    if (loops->len > MAX_LOOPS || n_points > MAX_OUTLINE_POINTS)
      return node_fail(shape->node, error, "the outline passes the limit of %d loops or %d points", MAX_LOOPS,
                       MAX_OUTLINE_POINTS);
  }
  int culprit = 0;
  if (outline_close(study->outline, &culprit, error))
    return TRUE;
  const Instance *shape = origins->pdata[culprit];
  for (const HsParam *param = shape->plugin->parameters; param && param->name; param++)
    if (param->type == HS_PARAM_FILE && G_STRUCT_MEMBER(char *, shape->self, param->offset))
      g_prefix_error(error, "%s: ", G_STRUCT_MEMBER(char *, shape->self, param->offset));
  return node_blame(shape->node, error);
}

static gboolean resolve_mesh(HsStudy *study, GError **error) {
  MeshSection *mesh = &study->settings.mesh;
  const HsPlugin *scheme = study->settings.scheme->plugin;
  int orders = ((const HsSchemeOps *)scheme->operations)->orders;
  if (!mesh->order)
    mesh->order = orders & HS_ORDER_2 ? 2 : 1;
  if (!(orders & (mesh->order == 1 ? HS_ORDER_1 : HS_ORDER_2)))
    return node_fail(node_nearest(study->root, "mesh.order"), error, "the scheme '%s' does not support mesh.order %d",
                     scheme->name, mesh->order);
  if (isnan(mesh->grading))
    mesh->grading = mesh->order == 1 ? 1 : 3;
  if (!mesh->boundary_nodes)
    mesh->boundary_nodes = MIN(outline_suggest_nodes(study->outline, mesh->order), MAX_RIM_NODES);

  const Node *place = node_nearest(study->root, "mesh.boundary_nodes");
  int least = LOOP_NODES / 2 * (int)study->outline->loops->len;
  if (mesh->boundary_nodes % mesh->order)
    return node_fail(place, error, "mesh.boundary_nodes must be even at order 2, where each edge has a middle node");
  if (mesh->boundary_nodes < least)
    return node_fail(place, error, "mesh.boundary_nodes must be at least %d for this many loops", least);
  study->rim = outline_rim(study->outline, mesh->order, mesh->boundary_nodes);
  Clearance clearance = rim_clearance(study->rim, CONTACT_GAP * rim_radius(study->rim));
  if (clearance.crosses || is_pinched(clearance.inside) || !(hs_rim_area(study->rim) > 0)) {
    HsVec2 x = clearance.crosses ? clearance.crossing : clearance.inside.place;
    return node_fail(place, error,
                     "%d rim nodes are too few for the outline near (%.6g, %.6g); raise mesh.boundary_nodes",
                     mesh->boundary_nodes, x.x, x.y);
  }
  if (is_contact(clearance.outside, study->rim))
    return node_fail(node_nearest(study->root, "shape"), error,
                     "the rim is in contact from the start, near (%.6g, %.6g)", clearance.outside.place.x,
                     clearance.outside.place.y);
  double surplus = hs_rim_area(study->rim) / study->outline->polygon_area - 1;
  if (fabs(surplus) > 0.01)
    hs_warn(study->log, "outline",
            "the rim encloses %.2g%% %s than the outline's points do when joined by straight lines: %s",
            100 * fabs(surplus), surplus > 0 ? "more" : "less",
            surplus > 0 ? "they were taken as samples of a smooth curve" : "mesh.boundary_nodes is low");
  if (mesh_estimate_nodes(study->rim, mesh->grading) > MAX_NODES)
    return node_fail(place, error,
                     "the mesh would have about %.2g nodes, past the limit of %d; lower "
                     "mesh.boundary_nodes or raise mesh.grading",
                     mesh_estimate_nodes(study->rim, mesh->grading), MAX_NODES);
  return TRUE;
}

void study_set_directory(HsStudy *study, const char *directory) {
  char *copy = g_strdup(directory);
  g_ptr_array_add(study->blocks, copy);
  study->settings.output.directory = copy;
}

static gboolean resolve_time_and_output(HsStudy *study, GError **error) {
  TimeSection *time = &study->settings.time;
  OutputSection *output = &study->settings.output;
  if (isnan(time->step) && isnan(time->tolerance))
    time->tolerance = 1e-5;
  if (!time->order)
    time->order = study->settings.mesh.order;
  if (isnan(output->every))
    output->every = time->end / 50;
  if (!output->directory) {
    g_autofree char *name = g_path_get_basename(study->path);
    if (strrchr(name, '.') > name)
      *strrchr(name, '.') = '\0';
    g_autofree char *directory = g_build_filename("results", name, NULL);
    study_set_directory(study, directory);
  }
  if (!study_adapts_steps(study) && time->end / time->step > MAX_FIXED_STEPS)
    return node_fail(node_nearest(study->root, "time.step"), error, "time.end / time.step passes the limit of %d steps",
                     MAX_FIXED_STEPS);
  if (time->end / fmax(output->every, study_adapts_steps(study) ? 0 : time->step) > MAX_FRAMES)
    return node_fail(node_nearest(study->root, "output.every"), error,
                     "time.end / output.every passes the limit of %d frames", MAX_FRAMES);
  return TRUE;
}

HsStudy *study_resolve(const char *path, Node *root, GError **error) {
  g_autoptr(HsStudy) study = g_new0(HsStudy, 1);
  study->path = g_strdup(path);
  study->root = root;
  study->instances = g_ptr_array_new_with_free_func(instance_free);
  study->blocks = g_ptr_array_new_with_free_func(g_free);
  study->defaults = g_ptr_array_new_with_free_func((GDestroyNotify)node_free);
  study->outline = outline_new();
  study->log = log_new();
  study->scalars = declared_list_new();
  const Declared flow[] = {[HS_FIELD_PRESSURE] = {.name = g_strdup("pressure"), .components = 1},
                           [HS_FIELD_VELOCITY] = {.name = g_strdup("velocity"), .components = 2}};
  study->fields = g_array_append_vals(declared_list_new(), flow, G_N_ELEMENTS(flow));
  gboolean resolved = study_bind(study, error) && set_up(study, TRUE, error) && trace_outline(study, error) &&
                      resolve_mesh(study, error) && resolve_time_and_output(study, error) &&
                      set_up(study, FALSE, error);
  return resolved ? g_steal_pointer(&study) : NULL;
}

const char *hs_study_directory(const HsStudy *study) { return study->settings.output.directory; }

const char *hs_study_warning(const HsStudy *study, int index) {
  return index < (int)study->log->messages->len ? study->log->messages->pdata[index] : NULL;
}
