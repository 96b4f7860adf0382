/* How many rim nodes an outline needs. It is judged on a probe: a rim far finer than the answer. */
#include "outline/resolution.h"

#include "outline/outline.h"
#include "rim/rim.h"
#include "rim/sampling.h"

#include <gsl/gsl_sort_double.h>

enum { USUAL = 128, FOR_EACH_LOOP = 64, MOST_FOR_BENDS = 512, MOST_FOR_NECKS = 1024, PROBE = 2048, MULTIPLE = 32 };

/* No number of nodes resolves a corner, so corners do not count as bends. */
static gboolean *find_corners(const HsRim *probe) {
  g_autoptr(GPtrArray) splines = splines_through(probe, GIVEN_CORNER);
  gboolean *corner = g_new0(gboolean, probe->n_nodes);
  for (int i = 0; i < probe->n_nodes; i++)
    corner[i] = ((const Spline *)splines->pdata[probe->loop[i]])->corner[i - probe->loop_start[probe->loop[i]]];
  return corner;
}

/* NAN at corners. The caller frees the array. */
static double *curvature_of(const HsRim *probe, const gboolean *corner) {
  double *curvature = g_new0(double, probe->n_nodes);
  for (int i = 0; i < probe->n_nodes; i++)
    curvature[i] = corner[i] ? NAN : hs_rim_turn(probe, i) / hs_rim_spacing(probe, i);
  return curvature;
}

/* A wave is a rise and a fall by a fifth of the curvature's range. */
static int count_half_waves(const HsRim *probe, const double *curvature, double length) {
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < probe->n_nodes; i++) {
    least = fmin(least, curvature[i]);
    most = fmax(most, curvature[i]);
  }
  double swing = fmax((most - least) / 5, 1e-5 * fmax(most, -least) + 1e-9 / length), extreme = curvature[0],
         direction = 1;
  int reversals = 0;
  for (int i = 0; i < probe->n_nodes; i++) {
    if (direction * (extreme - curvature[i]) > swing) {
      direction = -direction;
      reversals++;
    }
    extreme = direction * fmax(direction * extreme, direction * curvature[i]);
  }
  return reversals;
}

/* The rim turns by at most 0.25 radians from node to node, and each wave of its curvature has twelve nodes. */
static double nodes_for_bends(const HsRim *probe, const gboolean *corner, double length) {
  g_autofree double *curvature = curvature_of(probe, corner);
  double largest = 0;
  for (int i = 0; i < probe->n_nodes; i++)
    largest = fmax(largest, fabs(curvature[i]));
  return fmin(fmax(length * largest / 0.25, 6 * count_half_waves(probe, curvature, length)), MOST_FOR_BENDS);
}

/* Nine tenths of the rim bound fluid at least a spacing and a half wide, and none less than half a spacing, which
 * lets a tapering tip count for little. The wedge behind a corner is no neck. */
static double nodes_for_necks(const HsRim *probe, const gboolean *corner, double length, int usual) {
  g_autofree double *widths = g_new(double, probe->n_nodes), *from_corner = g_new(double, probe->n_nodes);
  hs_rim_widths(probe, 2 * length / usual, widths);
  for (int i = 0; i < probe->n_nodes; i++)
    from_corner[i] = corner[i] ? 0 : INFINITY;
  hs_rim_limit_slope(probe, 1, from_corner);
  for (int i = 0; i < probe->n_nodes; i++)
    widths[i] = widths[i] > from_corner[i] / 8 ? INFINITY : widths[i];
  gsl_sort(widths, 1, probe->n_nodes);
  return fmin(length / fmin(widths[probe->n_nodes / 10] / 1.5, 2 * widths[0]), MOST_FOR_NECKS);
}

int outline_suggest_nodes(const HsOutline *outline, int order) {
  if (outline_imported_nodes(outline, order))
    return outline_imported_nodes(outline, order);
  int usual = USUAL + FOR_EACH_LOOP * ((int)outline->splines->len - 1);
  g_autoptr(HsRim) probe = splines_sample(outline->splines, 1, MAX(PROBE, usual), NULL);
  g_autofree gboolean *corner = find_corners(probe);
  double length = hs_rim_length(probe);
  double needed = fmax(nodes_for_bends(probe, corner, length), nodes_for_necks(probe, corner, length, usual));
  return MULTIPLE * (int)ceil(fmax(usual, needed) / MULTIPLE - 1e-6);
}

int outline_count_waves(const HsOutline *outline) {
  int most = 0;
  for (guint l = 0; l < outline->splines->len; l++) {
    g_autoptr(GPtrArray) alone = g_ptr_array_new();
    g_ptr_array_add(alone, outline->splines->pdata[l]);
    g_autoptr(HsRim) probe = splines_sample(alone, 1, PROBE, NULL);
    g_autofree gboolean *corner = find_corners(probe);
    g_autofree double *curvature = curvature_of(probe, corner);
    int waves = count_half_waves(probe, curvature, hs_rim_length(probe)) / 2;
    most = MAX(most, waves);
  }
  return most;
}
