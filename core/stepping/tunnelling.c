#include "stepping/tunnelling.h"

#include "chamber/nearest.h"
#include "rim/clearance.h"
#include "rim/rim.h"
#include "rim/shape.h"

/* Loops are looked at whenever they have moved against one another by this fraction of the smaller one's radius. */
static const double STRIDE = 0.25;
enum { MOST_LOOKS = 128 };

/* A circle round a loop, and its move. */
typedef struct {
  HsVec2 centre, move;
  double reach, radius;
} Body;

static Body body_of(const HsRim *before, const HsRim *after, int loop) {
  HsVec2 centre = rim_loop_centre(before, loop), end = rim_loop_centre(after, loop);
  Body body = {.centre = centre, .move = hs_sub(end, centre), .radius = hs_rim_loop_radius(before, loop)};
  for (int i = before->loop_start[loop]; i < before->loop_start[loop + 1]; i++)
    body.reach = MAX(body.reach, MAX(hs_distance(before->x[i], centre), hs_distance(after->x[i], end)));
  return body;
}

/* How many strides the pair moves by, or 0 if its circles never meet. */
static double strides_of(Body a, Body b) {
  HsVec2 apart = hs_sub(b.centre, a.centre), move = hs_sub(b.move, a.move);
  double nearest = fmin(fmax(-hs_dot(apart, move) / hs_dot(move, move), 0), 1);
  return hs_norm(hs_add_scaled(apart, nearest, move)) < a.reach + b.reach
             ? hs_norm(move) / (STRIDE * MIN(a.radius, b.radius))
             : 0;
}

gboolean tunnelling_check(const HsRim *before, const HsRim *after, GError **error) {
  g_autofree Body *bodies = g_new(Body, before->n_loops);
  double strides = 0;
  for (int l = 0; l < before->n_loops; l++) {
    bodies[l] = body_of(before, after, l);
    if (!rim_loop_is_free(before, l))
      continue;
    if (hs_norm(bodies[l].move) + bodies[l].reach > chamber_nearest(rim_chamber(before), bodies[l].centre).depth)
      strides = MAX(strides, hs_norm(bodies[l].move) / (STRIDE * bodies[l].radius));
    for (int other = 0; other < l; other++)
      strides = MAX(strides, strides_of(bodies[l], bodies[other]));
    if (strides > MOST_LOOKS)
      return hs_fail(error, HS_ERROR_STEP, "the loop at (%.6g, %.6g) could pass through another", bodies[l].centre.x,
                     bodies[l].centre.y);
  }
  int n_parts = (int)ceil(strides);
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
