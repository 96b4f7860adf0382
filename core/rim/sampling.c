/* Placing rim nodes on splines. A segment's weight is its length over the wanted spacing: the number of node spacings
 * that it should hold. A side is the part of a loop between two successive corners. */
#include "rim/sampling.h"

#include "element/edge.h"
#include "rim/rim.h"

/* Quotients that differ by less than this fraction are tied, so that rounding errors do not decide between them. */
static const double TIE_TOLERANCE = 1e-9;
/* A corner gets no node if it follows another by less than an edge over this number. */
static const double EDGE_OVER_CORNER_DISTANCE = 3;
/* A loop keeps its corners if it has EDGES_PER_SIDE edges for each side, or if it has at most FEW_SIDES sides and an
 * edge for each. More corners than that are the staircase of a traced outline, and not features of the shape. */
enum { EDGES_PER_SIDE = 2, FEW_SIDES = 8 };

static double weight_of(const Spline *spline, const double *spacing, int segment) {
  return spline->length[segment] * (spacing ? 2 / (spacing[segment] + spacing[(segment + 1) % spline->n]) : 1);
}

static double total_weight(const Spline *spline, const double *spacing) {
  double total = 0;
  for (int i = 0; i < spline->n; i++)
    total += weight_of(spline, spacing, i);
  return total;
}

double splines_count_nodes(const GPtrArray *splines, const double *spacing) {
  double count = 0;
  for (guint l = 0; l < splines->len; l++) {
    const Spline *spline = splines->pdata[l];
    /* A spacing is a distance between nodes, so it is measured along the chords. */
    for (int i = 0; i < spline->n; i++)
      count += weight_of(spline, spacing, i) / spline->length[i] *
               hs_distance(spline->points[i], spline->points[(i + 1) % spline->n]);
    spacing += spline->n;
  }
  return count;
}

/* Divides `total` into integer shares in proportion to `weights`, each at least `least`, by the Sainte-Lague method of
 * highest averages. A tie goes to the lower index. */
static void apportion(int n, const double *weights, int total, int least, int *shares) {
  for (int i = 0; i < n; i++)
    shares[i] = least;
  for (int left = total - n * least; left > 0; left--) {
    int best = 0;
    for (int i = 1; i < n; i++)
      if (weights[i] / (shares[i] + 0.5) > (1 + TIE_TOLERANCE) * weights[best] / (shares[best] + 0.5))
        best = i;
    shares[best]++;
  }
}

/* A position on a spline that only moves forward. It records the weight and the arc length from where it started to the
 * start of its present segment. */
typedef struct {
  const Spline *spline;
  const double *spacing;
  int segment;
  double weight_passed, arc_passed;
} Cursor;

/* Moves to the segment that holds the weight `target`, and returns the arc length within that segment. */
static double advance_to(Cursor *cursor, double target) {
  double weight = weight_of(cursor->spline, cursor->spacing, cursor->segment);
  while (cursor->weight_passed + weight < target) {
    cursor->weight_passed += weight;
    cursor->arc_passed += cursor->spline->length[cursor->segment];
    cursor->segment = (cursor->segment + 1) % cursor->spline->n;
    weight = weight_of(cursor->spline, cursor->spacing, cursor->segment);
  }
  return (target - cursor->weight_passed) / weight * cursor->spline->length[cursor->segment];
}

static double arc_at(Cursor *cursor, double target) {
  double within = advance_to(cursor, target);
  return cursor->arc_passed + within;
}

static HsVec2 point_at(Cursor *cursor, double target) {
  double within = advance_to(cursor, target);
  return spline_point(cursor->spline, cursor->segment, within);
}

/* Splits a loop into sides at its corners, skipping any corner that follows another by less than `least` weight.
 * Returns the number of sides, and sets the first point and the weight of each. */
static int split_at_corners(const Spline *spline, const double *spacing, double least, int *firsts, double *weights) {
  int origin = 0;
  while (origin < spline->n && !spline->corner[origin])
    origin++;
  int last = 0;
  firsts[0] = origin % spline->n;
  weights[0] = 0;
  for (int k = 0; k < spline->n; k++) {
    int i = (origin + k) % spline->n;
    if (spline->corner[i] && weights[last] >= least) {
      firsts[++last] = i;
      weights[last] = 0;
    }
    weights[last] += weight_of(spline, spacing, i);
  }
  if (last > 0 && weights[last] < least) {
    weights[last - 1] += weights[last];
    last--;
  }
  return last + 1;
}

static void sample_loop(const Spline *spline, const double *spacing, int order, int n_edges, HsVec2 *x) {
  g_autofree int *firsts = g_new(int, spline->n), *shares = g_new(int, spline->n);
  g_autofree double *weights = g_new(double, spline->n);
  double edge_weight = total_weight(spline, spacing) / n_edges;
  int n_sides = split_at_corners(spline, spacing, edge_weight / EDGE_OVER_CORNER_DISTANCE, firsts, weights);
  if (n_sides > MAX(n_edges / EDGES_PER_SIDE, MIN(n_edges, FEW_SIDES)))
    n_sides = split_at_corners(spline, spacing, INFINITY, firsts, weights);
  apportion(n_sides, weights, n_edges, 1, shares);
  for (int side = 0; side < n_sides; side++) {
    Cursor by_weight = {.spline = spline, .spacing = spacing, .segment = firsts[side]};
    Cursor by_arc = {.spline = spline, .segment = firsts[side]};
    double offset = spline->corner[firsts[side]] ? 0 : spline->offset, share = weights[side] / shares[side];
    double start = arc_at(&by_weight, offset * share);
    for (int e = 1; e <= shares[side]; e++) {
      double end = arc_at(&by_weight, (offset + e) * share);
      /* A node whose share of the arc length differed from its parameter would cost accuracy. */
      for (int k = 0; k < order; k++)
        *x++ = point_at(&by_arc, start + (end - start) * edge_node_parameter(order, k));
      start = end;
    }
  }
}

HsRim *splines_sample(const GPtrArray *splines, int order, int n_nodes, const double *spacing) {
  int n_loops = (int)splines->len, n_edges = n_nodes / order;
  g_autofree const double **spacings = g_new0(const double *, n_loops);
  g_autofree double *weights = g_new0(double, n_loops);
  g_autofree int *counts = g_new(int, n_loops);
  for (int l = 0, first = 0; l < n_loops; l++) {
    const Spline *spline = splines->pdata[l];
    spacings[l] = spacing ? spacing + first : NULL;
    weights[l] = total_weight(spline, spacings[l]);
    first += spline->n;
  }
  apportion(n_loops, weights, n_edges, MIN(least_loop_nodes(order) / order, n_edges / MAX(n_loops, 1)), counts);
  for (int l = 0; l < n_loops; l++)
    counts[l] *= order;
  HsRim *rim = rim_new(order, n_loops, counts);
  for (int l = 0; l < n_loops; l++)
    sample_loop(splines->pdata[l], spacings[l], order, counts[l] / order, rim_positions(rim) + rim->loop_start[l]);
  return rim;
}

GPtrArray *splines_through(const HsRim *rim, double corner_turn) {
  GPtrArray *splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  for (int l = 0; l < rim->n_loops; l++)
    g_ptr_array_add(splines, spline_new(rim_loop_size(rim, l), rim->x + rim->loop_start[l], corner_turn));
  return splines;
}
