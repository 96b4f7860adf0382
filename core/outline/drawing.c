/* Telling a drawn polygon from the samples of a curve. A stretch is the part of a loop from one corner to the next. */
#include "curves/polygon.h"
#include "curves/spline.h"
#include "outline/outline.h"

/* A stretch with fewer points than this between its corners cannot show that it is a curve. */
enum { FEWEST_SAMPLES = 3 };
/* Along a sampled curve, the curvature at a point differs from its neighbours' mean by at most this fraction of the
 * largest curvature. */
static const double MOST_UNEVENNESS = 0.5;
/* A spline that stays within this fraction of the loop's width from the straight sides is as good as they are. */
static const double HARMLESS_BULGE = 1e-3;

static HsVec2 side_after(const Spline *loop, int i) {
  return hs_sub(loop->points[(i + 1) % loop->n], loop->points[i % loop->n]);
}

static double curvature_at(const Spline *loop, int i) {
  HsVec2 before = side_after(loop, i + loop->n - 1), after = side_after(loop, i);
  return 2 * hs_angle(before, after) / (hs_norm(before) + hs_norm(after));
}

/* Twice the area over the perimeter, which for a channel is its width. */
static double width_of(const Spline *loop) {
  double length = 0;
  for (int i = 0; i < loop->n; i++)
    length += hs_norm(side_after(loop, i));
  return 2 * fabs(hs_polygon_area(loop->n, loop->points)) / length;
}

/* Whether the `count` sides from the point `first` on were drawn. */
static gboolean is_drawn(const Spline *loop, int first, int count, double width, gboolean may_be_samples) {
  double bulge = 0, largest = 0, unevenness = 0;
  for (int i = first; i < first + count; i++) {
    HsVec2 middle = hs_sub(spline_at(loop, i % loop->n, 0.5), loop->points[i % loop->n]);
    bulge = fmax(bulge, fabs(hs_cross(hs_unit(side_after(loop, i)), middle)));
    if (i > first)
      largest = fmax(largest, fabs(curvature_at(loop, i)));
    if (i > first + 1 && i + 1 < first + count)
      unevenness =
          fmax(unevenness, fabs(curvature_at(loop, i) - (curvature_at(loop, i - 1) + curvature_at(loop, i + 1)) / 2));
  }
  return bulge > HARMLESS_BULGE * width &&
         (!may_be_samples || count <= FEWEST_SAMPLES || unevenness > MOST_UNEVENNESS * largest);
}

void hs_outline_add_drawing(HsOutline *outline, int n_points, const HsVec2 *points, gboolean may_be_samples) {
  hs_outline_add_loop(outline, n_points, points);
  GArray *added = outline->loops->pdata[outline->loops->len - 1];
  if (!clean_loop(added, NULL))
    return; /* outline_finish() will refuse it */
  g_autoptr(Spline) loop = spline_new((int)added->len, (const HsVec2 *)added->data, GIVEN_CORNER);
  double width = width_of(loop);
  outline->precision = fmax(outline->precision, HARMLESS_BULGE * width);
  int start = 0;
  while (start + 1 < loop->n && !loop->corner[start])
    start++;
  for (int first = start, count = 1; first < start + loop->n; first += count) {
    for (count = 1; count < loop->n && !loop->corner[(first + count) % loop->n];)
      count++;
    gboolean drawn = is_drawn(loop, first, count, width, may_be_samples);
    for (int k = 0; drawn && k <= count; k++)
      outline_mark_corner(outline, loop->points[(first + k) % loop->n]);
  }
}
