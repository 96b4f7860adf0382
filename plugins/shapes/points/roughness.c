#include "roughness.h"

#include <gsl/gsl_statistics_double.h>
#include <heleshaw/vec2.h>

/* A side is short if it is under this fraction of the loop's width. */
static const double SHORT_SIDE = 0.125;
/* A zigzag has this many reversals of its turn, and they make up at least REVERSING of the points between short
 * sides. */
enum { FEWEST_REVERSALS = 16 };
static const double REVERSING = 0.25;
/* Its height is between these fractions of the width. A lower one costs the mesh nothing, and a higher one is meant. */
static const double LEAST_HEIGHT = 1e-3, MOST_HEIGHT = 0.04;
/* The height is this many times the median distance of a reversing point from the chord of its neighbours. */
static const double HEIGHT_OVER_MEDIAN = 4;
/* The loop is at most this many heights long. */
static const double MOST_HEIGHTS = 2e5;

double roughness_of(const GArray *loop) {
  const HsVec2 *x = (const HsVec2 *)loop->data;
  guint n = loop->len, n_short = 0;
  double length = 0, before = 0;
  for (guint i = 0; i < n; i++)
    length += hs_distance(x[i], x[(i + 1) % n]);
  double width = 2 * fabs(hs_polygon_area((int)n, x)) / length;
  g_autoptr(GArray) offsets = g_array_new(FALSE, FALSE, sizeof(double));
  for (guint i = 0; i < n; i++) {
    HsVec2 in = hs_sub(x[i], x[(i + n - 1) % n]), out = hs_sub(x[(i + 1) % n], x[i]);
    if (!(fmax(hs_norm(in), hs_norm(out)) < SHORT_SIDE * width) || hs_norm(hs_add(in, out)) == 0)
      continue;
    double offset = hs_cross(in, out) / hs_norm(hs_add(in, out));
    if (offset * before < 0)
      g_array_append_vals(offsets, &(double){fabs(offset)}, 1);
    before = offset;
    n_short++;
  }
  if (offsets->len < FEWEST_REVERSALS || offsets->len < REVERSING * n_short)
    return 0;
  double height = HEIGHT_OVER_MEDIAN * gsl_stats_median((double *)offsets->data, 1, offsets->len);
  return height > LEAST_HEIGHT * width && height < MOST_HEIGHT * width && length < MOST_HEIGHTS * height ? height : 0;
}
