#include "study/unbounded.h"

#include "outline/outline.h"
#include "study/order.h"
#include "study/ports.h"
#include "study/study.h"

/* By default, the shape can grow by this factor before the far circle costs accuracy. */
static const double ROOM_TO_GROW = 10;
/* The points of the spline that stands for the circle. */
enum { CIRCLE_POINTS = 1024 };

gboolean study_check_unbounded(HsStudy *study, GError **error) {
  ChamberSection *section = &study->settings.chamber;
  if (!chamber_is_unbounded(section))
    return isnan(section->far_radius) ||
           node_fail(study_node(study, "chamber.far_radius"), error,
                     "only an unbounded fluid has a far_radius: one with fluid: outside, and no walls");
  if (!section->holes && configuration_gives(&study->config, "chamber", "holes"))
    return node_fail(study_node(study, "chamber.holes"), error,
                     "the air in an unbounded fluid is always trapped, since no pressure at infinity can drive a flow "
                     "in the plane; leave out holes, or give chamber.walls");
  section->holes = TRUE;
  for (int k = 0; k < section->ports.length; k++)
    if (((const PortRecord *)section->ports.items)[k].pressure)
      return node_fail(study_node(study, "chamber.ports"), error,
                       "the pressure in an unbounded fluid has no fixed level, so a port can only have a flux");
  return TRUE;
}

static Box widened_by(Box box, const Spline *spline) {
  Box other = box_around(spline->n, spline->points, 0);
  return box_around(4, (HsVec2[]){box.low, box.high, other.low, other.high}, 0);
}

static Path *circle_path(HsVec2 centre, double radius) {
  HsVec2 points[CIRCLE_POINTS];
  for (int k = 0; k < CIRCLE_POINTS; k++)
    points[k] =
        hs_add_scaled(centre, radius, hs_vec2(cos(2 * G_PI * k / CIRCLE_POINTS), sin(2 * G_PI * k / CIRCLE_POINTS)));
  return path_new(spline_new(CIRCLE_POINTS, points, GIVEN_CORNER));
}

gboolean study_add_far_circle(HsStudy *study, GPtrArray *walls, GArray *ports, FarCircle *far, GError **error) {
  const GPtrArray *splines = study->domain.outline->splines;
  Box box = box_around(1, ((const Spline *)splines->pdata[0])->points, 0);
  for (guint l = 0; l < splines->len; l++)
    box = widened_by(box, splines->pdata[l]);
  for (guint w = 0; w < walls->len; w++) {
    const Path *obstacle = walls->pdata[w];
    box = widened_by(box, obstacle->spline);
    far->obstacle_area -= path_swept_area(obstacle, path_period(obstacle));
    far->obstacle_moment = hs_sub(far->obstacle_moment, path_moment(obstacle));
  }
  double *radius = &study->settings.chamber.far_radius, extent = box_size(box) / 2;
  double reach_over_radius = pow(
      refined_accuracy(&study->settings, isnan(study->settings.accuracy) ? DEFAULT_ACCURACY : study->settings.accuracy),
      0.25);
  if (isnan(*radius))
    *radius = ROOM_TO_GROW * extent / reach_over_radius;
  if (*radius < 4 * extent)
    return node_fail(study_node(study, "chamber.far_radius"), error,
                     "far_radius must be at least %.3g, twice the width of the shape and the obstacles", 4 * extent);
  far->radius = *radius;
  far->centre = hs_between(box.low, box.high, 0.5);
  far->reach = reach_over_radius * far->radius;
  Path *circle = circle_path(far->centre, far->radius);
  g_array_append_vals(ports,
                      &(Port){.wall = (int)walls->len,
                              .to = path_period(circle),
                              .kind = HS_RIM_PRESSURE_PORT,
                              .number = study_add_far_port(study)},
                      1);
  g_ptr_array_add(walls, circle);
  return TRUE;
}
