/* Resolving a study: bind the keys, trace the shapes, work out the defaults, set up the plugins. */
#include "study/study.h"

#include "base/bounds.h"
#include "base/log.h"
#include "study/equations.h"

static void instance_free(gpointer data) {
  Instance *instance = data;
  if (instance->plugin->clear)
    instance->plugin->clear(instance->self);
  g_clear_pointer(&instance->formulas, g_ptr_array_unref);
  g_free(instance->self);
  g_free(instance);
}

static void declared_clear(gpointer data) {
  Declared *declared = data;
  g_free(declared->name);
  g_clear_pointer(&declared->equation, equation_free);
}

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
  g_clear_pointer(&study->mesh, mesh_free);
  g_clear_pointer(&study->frame_times, g_array_unref);
  g_clear_pointer(&study->arcs, g_array_unref);
  g_clear_pointer(&study->chamber, chamber_free);
  g_free(study->wet);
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

gboolean study_trace(HsList shapes, gboolean outside, HsOutline *outline, GError **error) {
  const GPtrArray *loops = outline->loops;
  g_autoptr(GPtrArray) origins = g_ptr_array_new();
  gsize n_points = 0;
  for (int i = 0; i < shapes.length; i++) {
    const Instance *shape = instance_at(shapes, i);
    if (!((const HsShapeOps *)shape->plugin->operations)->trace(shape->self, outline, error))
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
  if (outline_close(outline, outside, &culprit, error))
    return TRUE;
  const Instance *shape = origins->pdata[culprit];
  for (const HsParam *param = shape->plugin->parameters; param && param->name; param++)
    if (param->type == HS_PARAM_FILE && G_STRUCT_MEMBER(char *, shape->self, param->offset))
      g_prefix_error(error, "%s: ", G_STRUCT_MEMBER(char *, shape->self, param->offset));
  return node_blame(shape->node, error);
}

double study_frame_time(const HsStudy *study, gint64 index) {
  if (!study->frame_times)
    return study->settings.output.every * (double)index;
  return index < study->frame_times->len ? g_array_index(study->frame_times, double, index) : INFINITY;
}

gint64 study_frame_after(const HsStudy *study, double time) {
  if (!study->frame_times)
    return (gint64)fmin(floor(time / study->settings.output.every) + 1, 1e18);
  gint64 index = 0;
  while (study_frame_time(study, index) <= time)
    index++;
  return index;
}

void study_set_directory(HsStudy *study, const char *directory) {
  char *copy = g_strdup(directory);
  g_ptr_array_add(study->blocks, copy);
  study->settings.output.directory = copy;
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
  gboolean resolved =
      study_bind(study, error) && set_up(study, TRUE, error) &&
      study_trace(study->settings.shape, study->settings.chamber.fluid == FLUID_OUTSIDE, study->outline, error) &&
      study_make_chamber(study, error) && study_derive(study, error) && set_up(study, FALSE, error) &&
      equations_close(study, error) && study_check_analysis(study, error);
  if (!resolved)
    return NULL;
  constants_check_use(study);
  return g_steal_pointer(&study);
}

const char *hs_study_directory(const HsStudy *study) { return study->settings.output.directory; }

const char *hs_study_warning(const HsStudy *study, int index) {
  return index < (int)study->log->messages->len ? study->log->messages->pdata[index] : NULL;
}
