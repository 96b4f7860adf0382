#include "stepping/tunnelling.h"

#include "chamber/nearest.h"
#include "rim/clearance.h"
#include "rim/rim.h"
#include "rim/shape.h"

/* The rim is checked for crossings each time that two loops have moved relative to one another by this fraction of the
 * smaller one's radius. */
static const double CHECK_DISTANCE = 0.25;
/* A step that needs more checks than this is rejected. */
enum { MOST_CHECKS = 128 };

/* A circle that contains a loop, and its displacement in the step. */
typedef struct {
  HsVec2 centre, move;
  double outer_radius; /* of the circle */
  double radius;       /* of the disc with the loop's area */
} BoundingCircle;

static BoundingCircle bounding_circle(const HsRim *before, const HsRim *after, int loop) {
  HsVec2 centre = rim_loop_centre(before, loop), end = rim_loop_centre(after, loop);
  BoundingCircle circle = {.centre = centre, .move = hs_sub(end, centre), .radius = hs_rim_loop_radius(before, loop)};
  for (int i = before->loop_start[loop]; i < before->loop_start[loop + 1]; i++)
    circle.outer_radius =
        MAX(circle.outer_radius, MAX(hs_distance(before->x[i], centre), hs_distance(after->x[i], end)));
  return circle;
}

/* How many checks the relative motion of two loops needs, or 0 if their circles never meet. */
static double checks_for_pair(BoundingCircle a, BoundingCircle b) {
  HsVec2 apart = hs_sub(b.centre, a.centre), move = hs_sub(b.move, a.move);
  double nearest = fmin(fmax(-hs_dot(apart, move) / hs_dot(move, move), 0), 1);
  return hs_norm(hs_add_scaled(apart, nearest, move)) < a.outer_radius + b.outer_radius
             ? hs_norm(move) / (CHECK_DISTANCE * MIN(a.radius, b.radius))
             : 0;
}

gboolean tunnelling_check(const HsRim *before, const HsRim *after, GError **error) {
  g_autofree BoundingCircle *circles = g_new(BoundingCircle, before->n_loops);
  double n_checks = 0;
  for (int l = 0; l < before->n_loops; l++) {
    circles[l] = bounding_circle(before, after, l);
    if (!rim_loop_is_free(before, l))
      continue;
    if (hs_norm(circles[l].move) + circles[l].outer_radius >
        chamber_nearest(rim_chamber(before), circles[l].centre).depth)
      n_checks = MAX(n_checks, hs_norm(circles[l].move) / (CHECK_DISTANCE * circles[l].radius));
    for (int other = 0; other < l; other++)
      n_checks = MAX(n_checks, checks_for_pair(circles[l], circles[other]));
    if (n_checks > MOST_CHECKS)
      return hs_fail(error, HS_ERROR_STEP, "the loop at (%.6g, %.6g) could pass through another", circles[l].centre.x,
                     circles[l].centre.y);
  }
  int n_parts = (int)ceil(n_checks);
  g_autoptr(HsRim) between = n_parts > 1 ? rim_copy(before) : NULL;
  for (int part = 1; part < n_parts; part++) {
    for (int i = 0; i < before->n_nodes; i++)
      rim_positions(between)[i] = hs_between(before->x[i], after->x[i], (double)part / n_parts);
    Clearance clearance = rim_clearance(between, 0);
    if (clearance.crosses)
      return hs_fail(error, HS_ERROR_STEP, "the rim passes through another, or through a wall, at (%.6g, %.6g)",
                     clearance.crossing.x, clearance.crossing.y);
  }
  return TRUE;
}
