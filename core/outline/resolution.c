/* How many rim nodes an outline needs. Bends and necks are measured on a probe: a rim with far more nodes than that. */
#include "outline/resolution.h"

#include "element/order.h"
#include "outline/outline.h"
#include "rim/rim.h"
#include "rim/sampling.h"

#include <gsl/gsl_sort_double.h>

enum {
  USUAL_NODES = 128,         /* the fewest for one loop */
  NODES_PER_EXTRA_LOOP = 64, /* added to those for each further loop */
  NODES_PER_HALF_WAVE = 6,   /* of the curvature */
  MOST_FOR_BENDS = 512,      /* the most nodes that the curvature can ask for */
  MOST_FOR_NECKS = 1024,     /* the most nodes that thin fluid can ask for */
  PROBE_NODES = 2048,
  NODE_MULTIPLE = 32, /* the result is rounded up to a multiple of this */
};
/* At a high order, the fewest edges are the fewest nodes of a lower order divided by this. */
static const double USUAL_OVER_HIGH_ORDER_EDGES = 8;
/* Keeps a rounding error from raising the result to the next multiple. */
static const double ROUNDING_SLACK = 1e-6;

/* A rise or a fall of the curvature is half a wave if it exceeds the curvature's range over this number. */
static const double RANGE_OVER_SWING = 5;
/* Changes of the curvature below RELATIVE_NOISE * (its largest magnitude) + ABSOLUTE_NOISE / length are ignored. */
static const double RELATIVE_NOISE = 1e-5, ABSOLUTE_NOISE = 1e-9;
/* The rim may turn by this many radians from node to node. */
static const double MOST_TURN = 0.25;

/* Fluid that is wider than this many of the usual spacings is not examined for necks. */
static const double WIDEST_NECK = 2;
/* Fluid that is within this many of its own widths of a corner is the wedge behind that corner, and not a neck. */
static const double WEDGE_LENGTH = 8;
/* The fluid must be SPACINGS_ACROSS_NECK spacings wide, except at one in NODES_PER_EXCEPTION of the probe's nodes. The
 * exceptions let a tapering tip count for little. */
static const double SPACINGS_ACROSS_NECK = 1.5;
enum { NODES_PER_EXCEPTION = 10 };
/* Even where the fluid is thinnest, the spacing is at most this many times its width. */
static const double MOST_SPACING_OVER_WIDTH = 2;

/* No number of nodes resolves a corner, so corners do not count as bends. */
static gboolean *find_corners(const HsRim *probe) {
  g_autoptr(GPtrArray) splines = splines_through(probe, GIVEN_CORNER);
  gboolean *corner = g_new0(gboolean, probe->n_nodes);
  for (int i = 0; i < probe->n_nodes; i++)
    corner[i] = ((const Spline *)splines->pdata[probe->loop[i]])->corner[i - probe->loop_start[probe->loop[i]]];
  return corner;
}

/* The curvature at each node, or NAN at a corner. The caller frees the array. */
static double *curvature_of(const HsRim *probe, const gboolean *corner) {
  double *curvature = g_new0(double, probe->n_nodes);
  for (int i = 0; i < probe->n_nodes; i++)
    curvature[i] = corner[i] ? NAN : hs_rim_turn(probe, i) / hs_rim_spacing(probe, i);
  return curvature;
}

/* The number of times that the curvature changes from rising to falling, or back. */
static int count_half_waves(const HsRim *probe, const double *curvature, double length) {
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < probe->n_nodes; i++) {
    least = fmin(least, curvature[i]);
    most = fmax(most, curvature[i]);
  }
  double swing = fmax((most - least) / RANGE_OVER_SWING, RELATIVE_NOISE * fmax(most, -least) + ABSOLUTE_NOISE / length),
         extreme = curvature[0], direction = 1;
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

static double nodes_for_bends(const HsRim *probe, const gboolean *corner, double length, double most_turn) {
  g_autofree double *curvature = curvature_of(probe, corner);
  double largest = 0;
  for (int i = 0; i < probe->n_nodes; i++)
    largest = fmax(largest, fabs(curvature[i]));
  return fmin(fmax(length * largest / most_turn, NODES_PER_HALF_WAVE * count_half_waves(probe, curvature, length)),
              MOST_FOR_BENDS);
}

static double nodes_for_necks(const HsRim *probe, const gboolean *corner, double length, int usual) {
  g_autofree double *widths = g_new(double, probe->n_nodes), *from_corner = g_new(double, probe->n_nodes);
  hs_rim_widths(probe, WIDEST_NECK * length / usual, widths);
  for (int i = 0; i < probe->n_nodes; i++)
    from_corner[i] = corner[i] ? 0 : INFINITY;
  hs_rim_limit_slope(probe, 1, from_corner);
  for (int i = 0; i < probe->n_nodes; i++)
    widths[i] = widths[i] > from_corner[i] / WEDGE_LENGTH ? INFINITY : widths[i];
  gsl_sort(widths, 1, probe->n_nodes);
  return fmin(length / fmin(widths[probe->n_nodes / NODES_PER_EXCEPTION] / SPACINGS_ACROSS_NECK,
                            MOST_SPACING_OVER_WIDTH * widths[0]),
              MOST_FOR_NECKS);
}

int outline_suggest_nodes(const HsOutline *outline, int order, double coarsening) {
  if (outline_imported_nodes(outline, order))
    return outline_imported_nodes(outline, order);
  int usual = USUAL_NODES + NODES_PER_EXTRA_LOOP * ((int)outline->splines->len - 1);
  g_autoptr(HsRim) probe = splines_sample(outline->splines, 1, MAX(PROBE_NODES, usual), NULL);
  g_autofree gboolean *corner = find_corners(probe);
  double length = hs_rim_length(probe);
  double needed = fmax(nodes_for_bends(probe, corner, length, coarsening * MOST_TURN),
                       nodes_for_necks(probe, corner, length, usual));
  /* Bends and necks limit the length of an edge, whatever its order. */
  double count = fmax(is_high_order(order) ? order * usual / USUAL_OVER_HIGH_ORDER_EDGES : usual,
                      quadratic_spacing_factor(order) * needed);
  int multiple = is_high_order(order) ? order : NODE_MULTIPLE;
  return multiple * (int)ceil(count / multiple - ROUNDING_SLACK);
}

int outline_count_waves(const HsOutline *outline) {
  int most = 0;
  for (guint l = 0; l < outline->splines->len; l++) {
    g_autoptr(GPtrArray) alone = g_ptr_array_new();
    g_ptr_array_add(alone, outline->splines->pdata[l]);
    g_autoptr(HsRim) probe = splines_sample(alone, 1, PROBE_NODES, NULL);
    g_autofree gboolean *corner = find_corners(probe);
    g_autofree double *curvature = curvature_of(probe, corner);
    int waves = count_half_waves(probe, curvature, hs_rim_length(probe)) / 2;
    most = MAX(most, waves);
  }
  return most;
}
