#include "study/shapes.h"

#include "base/limits.h"
#include "config/configuration.h"
#include "outline/outline.h"

gboolean study_trace(HsList shapes, gboolean outside, HsOutline *outline, GError **error) {
  const GPtrArray *loops = outline->loops;
  g_autoptr(GPtrArray) origins = g_ptr_array_new();
  gsize n_points = 0;
  for (int i = 0; i < shapes.length; i++) {
    const Instance *shape = instance_at(shapes, i);
    if (!((const HsShapeOps *)shape->plugin->operations)->trace(shape->self, outline, error))
      return node_prefix_error(shape->node, error);
    if (loops->len == origins->len)
      return node_fail(shape->node, error, "this shape has no outline");
    while (origins->len < loops->len) {
      n_points += ((const GArray *)loops->pdata[origins->len])->len;
      g_ptr_array_add(origins, (gpointer)shape);
    }
    if (loops->len > MAX_LOOPS || n_points > MAX_TRACED_POINTS)
      return node_fail(shape->node, error, "the outline passes the limit of %d loops or %d points", MAX_LOOPS,
                       MAX_TRACED_POINTS);
  }
  int culprit = 0;
  if (outline_finish(outline, outside, &culprit, error))
    return TRUE;
  const Instance *shape = origins->pdata[culprit];
  for (const HsParam *param = shape->plugin->parameters; param && param->name; param++)
    if (param->type == HS_PARAM_FILE && G_STRUCT_MEMBER(char *, shape->self, param->offset))
      g_prefix_error(error, "%s: ", G_STRUCT_MEMBER(char *, shape->self, param->offset));
  return node_prefix_error(shape->node, error);
}
