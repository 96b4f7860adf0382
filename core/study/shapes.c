#include "study/shapes.h"

#include "base/limits.h"
#include "chamber/clip.h"
#include "curves/arcs.h"
#include "curves/polygon.h"
#include "outline/outline.h"
#include "study/study.h"

static const char *file_of(const Instance *shape) {
  for (const HsParam *param = shape->plugin->parameters; param && param->name; param++)
    if (param->type == HS_PARAM_FILE && G_STRUCT_MEMBER(char *, shape->self, param->offset))
      return G_STRUCT_MEMBER(char *, shape->self, param->offset);
  return NULL;
}

/* The file that a shape reads, or else its type. */
static const char *name_of(const Instance *shape) { return file_of(shape) ? file_of(shape) : shape->plugin->name; }

static void warn_of_bulges(const HsStudy *study, const HsOutline *outline) {
  static const char *const curves[] = {
      [HS_OUTLINE_SHAPE] = "the rim", [HS_OUTLINE_WALLS] = "the wall", [HS_OUTLINE_OBSTACLE] = "the obstacle"};
  for (guint l = 0; l < outline->splines->len; l++) {
    g_autoptr(Path) path = outline_path(outline, (int)l);
    const Spline *spline = outline->splines->pdata[l];
    double change = path_swept_area(path, path_period(path)) / hs_polygon_area(spline->n, spline->points) - 1;
    const char *name = name_of(outline->origins->pdata[l]);
    g_autofree char *topic = g_strconcat("bulge of ", name, NULL);
    if (fabs(change) > NOTABLE_AREA_CHANGE)
      hs_warn(study->config.log, topic,
              "%s: %s encloses %.2g%% %s than the outline's points do when joined by straight lines: they were taken "
              "as samples of a smooth curve",
              name, curves[outline->role], 100 * fabs(change), change > 0 ? "more" : "less");
  }
}

/* The study's own outline gathers the files of the walls and the obstacles too. */
static void warn_of_mirroring(HsStudy *study, PictureFiles added) {
  PictureFiles *files = &study->domain.outline->files;
  if (added.mask) {
    files->mask = added.mask;
    files->mask_height = added.mask_height;
  }
  if (added.points)
    files->points = added.points;
  if (files->mask && files->points)
    hs_warn(study->config.log, "direction of y",
            "%s may be mirrored against the mask %s: y points up in a mask, and down in most outlines that were "
            "traced on a picture; give that outline flip_y: %d to turn it over, or flip_y: false if its y points up",
            files->points, files->mask, files->mask_height);
}

gboolean study_trace(HsStudy *study, HsList shapes, gboolean outside, HsOutline *outline, GError **error) {
  const GPtrArray *loops = outline->loops;
  GPtrArray *origins = outline->origins;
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
  if (!outline_finish(outline, outside, &culprit, error)) {
    const Instance *shape = origins->pdata[culprit];
    if (file_of(shape))
      g_prefix_error(error, "%s: ", file_of(shape));
    return node_prefix_error(shape->node, error);
  }
  warn_of_bulges(study, outline);
  warn_of_mirroring(study, outline->files);
  return TRUE;
}

/* Whether a loop passes through the chamber, or goes round a part of it. */
static gboolean is_within(const HsOutline *outline, int loop, const Chamber *chamber) {
  g_autoptr(Path) path = outline_path(outline, loop);
  g_autoptr(GArray) arcs = arcs_new();
  arcs_add_clipped(arcs, chamber, path);
  gboolean found = arcs->len > 0;
  for (guint w = 0; !found && w < chamber->walls->len; w++) {
    HsVec2 x = chamber_point_beside_wall(chamber, (int)w);
    polygon_contains(path->spline->n, path->spline->points, 1, &x, &found);
  }
  return found;
}

static Box box_of_walls(const Chamber *chamber) {
  Box box = chamber_section(chamber, 0)->box;
  for (guint k = 1; k < chamber->sections->len; k++) {
    Box own = chamber_section(chamber, (int)k)->box;
    box = box_around(4, (HsVec2[]){box.low, box.high, own.low, own.high}, 0);
  }
  return box;
}

gboolean study_check_within(const HsStudy *study, const HsOutline *outline, const Chamber *chamber, GError **error) {
  for (guint first = 0, end = 0; chamber_has_walls(chamber) && first < outline->origins->len; first = end) {
    const Instance *shape = outline->origins->pdata[first];
    guint n_lost = 0;
    HsVec2 place = {0, 0};
    for (; end < outline->origins->len && outline->origins->pdata[end] == shape; end++)
      if (!is_within(outline, (int)end, chamber) && !n_lost++)
        place = ((const Spline *)outline->splines->pdata[end])->points[0];
    Box box = box_of_walls(chamber);
    g_autofree char *topic = g_strconcat("lost loops of ", name_of(shape), NULL);
    if (n_lost == end - first)
      return node_fail(shape->node, error,
                       "this shape lies wholly outside the chamber, or in an obstacle: it passes through (%.6g, %.6g), "
                       "and the walls reach from (%.6g, %.6g) to (%.6g, %.6g); check its origin, its unit and its "
                       "direction of y",
                       place.x, place.y, box.low.x, box.low.y, box.high.x, box.high.y);
    if (n_lost)
      hs_warn(study->config.log, topic,
              "%s: %u of its %u loops, as at (%.6g, %.6g), lie outside the chamber and are left out", name_of(shape),
              n_lost, end - first, place.x, place.y);
  }
  return TRUE;
}
