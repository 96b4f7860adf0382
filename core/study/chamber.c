#include "study/chamber.h"

#include "chamber/clip.h"
#include "curves/arcs.h"
#include "curves/polygon.h"
#include "outline/outline.h"
#include "study/ports.h"
#include "study/shapes.h"
#include "study/study.h"
#include "study/unbounded.h"

#include <heleshaw/scheme.h>

static GPtrArray *path_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)path_unref); }

static GPtrArray *paths_of(const HsOutline *outline) {
  GPtrArray *paths = path_list_new();
  for (guint l = 0; l < outline->splines->len; l++)
    g_ptr_array_add(paths, outline_path(outline, (int)l));
  return paths;
}

/* Clips an outline to the chamber. `wet` gets, for each wall, whether the wall is on the outline's left. */
static GArray *clip(const Chamber *chamber, const HsOutline *outline, gboolean outside, gboolean **wet) {
  GArray *arcs = arcs_new();
  g_autoptr(GPtrArray) paths = paths_of(outline);
  for (guint l = 0; l < paths->len; l++)
    arcs_add_clipped(arcs, chamber, paths->pdata[l]);
  *wet = g_new0(gboolean, chamber->walls->len + 1);
  for (guint w = 0; w < chamber->walls->len; w++) {
    HsVec2 x = chamber_point_beside_wall(chamber, (int)w);
    (*wet)[w] = outside;
    for (guint l = 0; l < outline->splines->len; l++) {
      const Spline *spline = outline->splines->pdata[l];
      gboolean inside = FALSE;
      polygon_contains(spline->n, spline->points, 1, &x, &inside);
      (*wet)[w] ^= inside;
    }
  }
  return arcs;
}

/* The walls that are left once an obstacle is cut out of the chamber. */
static GPtrArray *cut_out(GPtrArray *walls, gboolean bounded, const HsOutline *obstacle) {
  g_autoptr(Chamber) chamber = chamber_new(walls, bounded, NULL);
  g_autofree gboolean *kept = NULL;
  g_autoptr(GArray) arcs = clip(chamber, obstacle, TRUE, &kept);
  g_autoptr(GPtrArray) loops = arcs_close(arcs, chamber, kept);
  GPtrArray *remaining = path_list_new();
  for (guint l = 0; l < loops->len; l++) {
    const GArray *parts = loops->pdata[l];
    g_autofree Span *spans = g_new(Span, parts->len);
    for (guint k = 0; k < parts->len; k++)
      spans[k] = g_array_index(parts, LoopPart, k).span;
    g_ptr_array_add(remaining, path_join((int)parts->len, spans));
  }
  return remaining;
}

static double smallest_radius(const GPtrArray *paths) {
  double least = INFINITY;
  for (guint k = 0; k < paths->len; k++)
    least = fmin(least, sqrt(fabs(path_swept_area(paths->pdata[k], path_period(paths->pdata[k]))) / G_PI));
  return least;
}

/* By default, corners are rounded to the radius of the smallest wall or shape divided by this. */
static const double RADIUS_OVER_ROUNDING = 50;
/* A traced corner is no sharper than this fraction of the precision of the tracing. */
static const double LEAST_ROUNDING_OVER_PRECISION = 0.5;

/* Corners are rounded after each obstacle is cut out, since clipping the next assumes that no corner juts into the
 * chamber. */
static GPtrArray *build_walls(HsStudy *study, GError **error) {
  ChamberSection *section = &study->settings.chamber;
  g_autoptr(GPtrArray) outlines = g_ptr_array_new_with_free_func((GDestroyNotify)outline_free);
  g_autoptr(GPtrArray) shape = paths_of(study->domain.outline);
  double smallest = smallest_radius(shape);
  g_autoptr(Chamber) enclosure = NULL;
  for (int k = section->walls.length ? -1 : 0; k < section->obstacles.length; k++) {
    HsOutline *outline = outline_new();
    g_ptr_array_add(outlines, outline);
    outline->role = k < 0 ? HS_OUTLINE_WALLS : HS_OUTLINE_OBSTACLE;
    HsList shapes = k < 0 ? section->walls : (HsList){.length = 1, .items = (Instance **)section->obstacles.items + k};
    if (!study_trace(study, shapes, k >= 0, outline, error) ||
        (enclosure && !study_check_within(study, outline, enclosure, error)))
      return NULL;
    g_autoptr(GPtrArray) paths = paths_of(outline);
    if (k < 0 && section->obstacles.length)
      enclosure = chamber_new(paths, TRUE, NULL);
    smallest = fmin(smallest, smallest_radius(paths));
    study->domain.wall_precision = fmax(study->domain.wall_precision, outline->precision);
  }
  study->domain.smallest_radius = smallest;
  if (isnan(section->rounding) && outlines->len)
    section->rounding =
        fmax(smallest / RADIUS_OVER_ROUNDING, LEAST_ROUNDING_OVER_PRECISION * study->domain.wall_precision);
  GPtrArray *walls = path_list_new();
  for (guint k = 0; k < outlines->len; k++) {
    g_autoptr(GPtrArray) sharp = k == 0 && section->walls.length
                                     ? paths_of(outlines->pdata[0])
                                     : cut_out(walls, section->walls.length > 0, outlines->pdata[k]);
    g_ptr_array_set_size(walls, 0);
    for (guint w = 0; w < sharp->len; w++)
      g_ptr_array_add(walls, path_round(sharp->pdata[w], section->rounding));
  }
  return walls;
}

static gboolean check_section(HsStudy *study, gboolean has_walls, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  const HsPlugin *scheme = study->settings.scheme->plugin;
  unsigned needed = (has_walls ? HS_WALLS : 0) | (section->holes ? HS_TRAPPED_HOLES : 0);
  unsigned missing = needed & ~((const HsSchemeOps *)scheme->operations)->honours;
  study->model.capabilities |= needed;
  if (missing)
    return node_fail(study_node(study, "chamber"), error, "the chamber needs %s, which the scheme '%s' does not honour",
                     missing & HS_WALLS ? "walls" : "trapped holes", scheme->name);

  return !has_walls || study->settings.mesh.motion != MOTION_FLUID ||
         node_fail(study_node(study, "mesh.motion"), error,
                   "nodes cannot follow the flow along walls that stay; leave out mesh.motion");
}

gboolean study_make_chamber(HsStudy *study, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  gboolean unbounded = chamber_is_unbounded(section), has_walls = section->walls.length || section->obstacles.length;
  if (!study_check_unbounded(study, error) || !check_section(study, has_walls || unbounded, error))
    return FALSE;
  if (!has_walls && !section->holes && !section->ports.length)
    return TRUE;
  g_autoptr(GPtrArray) walls = build_walls(study, error);
  if (walls && has_walls && walls->len == 0)
    return node_fail(study_node(study, "chamber.obstacles"), error, "the obstacles leave no chamber");

  g_autoptr(GArray) ports = walls ? study_place_ports(study, walls, error) : NULL;
  FarCircle far = {0};
  if (!ports || (unbounded && !study_add_far_circle(study, walls, ports, &far, error)))
    return FALSE;
  study->domain.chamber = chamber_new(walls, section->walls.length > 0 || unbounded, ports);
  chamber_set_far_circle(study->domain.chamber, far);
  study->domain.chamber->traps_air = section->holes;
  if (!study_check_within(study, study->domain.outline, study->domain.chamber, error))
    return FALSE;
  study->domain.arcs =
      clip(study->domain.chamber, study->domain.outline, section->fluid == FLUID_OUTSIDE, &study->domain.wet);
  g_autoptr(GPtrArray) loops = arcs_close(study->domain.arcs, study->domain.chamber, study->domain.wet);
  return loops->len > 0 || node_fail(study_node(study, "shape"), error, "there is no fluid in the chamber");
}
