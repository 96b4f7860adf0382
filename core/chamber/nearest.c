#include "chamber/nearest.h"

enum { MOST_ITERATIONS = 16 };
/* The iteration has converged when its step is below the section's margin over this number. */
static const double MARGIN_OVER_TOLERANCE = 1000;
/* An offset is normal to the wall if its tangential part is at most its length over this number. */
static const double LENGTH_OVER_TANGENTIAL_PART = 100;

/* The parameter of the nearest point on the polyline through the section's samples. */
static double nearest_on_chords(const WallSection *section, HsVec2 x) {
  const WallSample *samples = (const WallSample *)section->samples->data;
  double least = INFINITY, u = samples[0].u;
  for (guint k = 0; k + 1 < section->samples->len; k++) {
    HsVec2 chord = hs_sub(samples[k + 1].x, samples[k].x), offset = hs_sub(x, samples[k].x);
    double s = hs_dot(offset, chord) / hs_dot(chord, chord);
    s = CLAMP(s, 0, 1);
    offset = hs_add_scaled(offset, -s, chord);
    if (hs_dot(offset, offset) < least) {
      least = hs_dot(offset, offset);
      u = samples[k].u + s * (samples[k + 1].u - samples[k].u);
    }
  }
  return u;
}

/* Projects x on the wall's tangent repeatedly. If the nearest point is an end of the section, and the offset to x is
 * not normal to the wall, then the depth is negative. That is right because every corner of a chamber is convex: such
 * an x is either outside the chamber, or nearer to the next section. */
WallPoint chamber_nearest_on(const Chamber *chamber, int number, HsVec2 x) {
  const WallSection *section = chamber_section(chamber, number);
  const Path *path = chamber_path(chamber, number);
  double margin = SECTION_MARGIN * path_period(path), u = nearest_on_chords(section, x);
  WallPoint on_wall = {.depth = INFINITY};
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    HsVec2 point = path_point(path, u);
    /* Far from a tight bend the iteration can overshoot, and the chords' answer is then good enough. */
    if (hs_distance(point, x) > on_wall.depth + margin)
      break;
    on_wall = (WallPoint){
        .section = number, .u = u, .x = point, .tangent = path_tangent(path, u), .depth = hs_distance(point, x)};
    u += hs_dot(hs_sub(x, point), on_wall.tangent);
    u = section->is_closed ? u : CLAMP(u, section->from + margin, section->to - margin);
    if (fabs(u - on_wall.u) < margin / MARGIN_OVER_TOLERANCE)
      break;
  }
  HsVec2 offset = hs_sub(x, on_wall.x);
  gboolean at_end =
      !section->is_closed && (on_wall.u < section->from + 2 * margin || on_wall.u > section->to - 2 * margin);
  if (hs_cross(on_wall.tangent, offset) < 0 ||
      (at_end && fabs(hs_dot(on_wall.tangent, offset)) > on_wall.depth / LENGTH_OVER_TANGENTIAL_PART))
    on_wall.depth = -on_wall.depth;
  return on_wall;
}

WallPoint chamber_nearest(const Chamber *chamber, HsVec2 x) {
  WallPoint nearest = {.section = -1, .depth = INFINITY};
  for (guint k = 0; k < chamber->sections->len; k++) {
    Box box = chamber_section(chamber, (int)k)->box;
    /* The subtracted term bounds how far the wall can bulge out of the box around its samples. */
    if (box_distance(box, x) - SAMPLE_TURN * box_size(box) / 8 > fabs(nearest.depth))
      continue;
    WallPoint on_wall = chamber_nearest_on(chamber, (int)k, x);
    nearest = fabs(on_wall.depth) < fabs(nearest.depth) ? on_wall : nearest;
  }
  return nearest;
}
