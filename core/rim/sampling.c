/* Laying rim nodes on splines. A segment's weight is the number of node spacings that it should hold. */
#include "rim/sampling.h"

#include "rim/rim.h"

static double weight_of(const Spline *spline, const double *spacing, int segment) {
  return spline->length[segment] * (spacing ? 2 / (spacing[segment] + spacing[(segment + 1) % spline->n]) : 1);
}

static double total_weight(const Spline *spline, const double *spacing) {
  double total = 0;
  for (int i = 0; i < spline->n; i++)
    total += weight_of(spline, spacing, i);
  return total;
}

double splines_count(const GPtrArray *splines, const double *spacing) {
  double count = 0;
  for (guint l = 0; l < splines->len; l++) {
    const Spline *spline = splines->pdata[l];
    /* A spacing is a distance between nodes, so it is counted off along the chords. */
    for (int i = 0; i < spline->n; i++)
      count += weight_of(spline, spacing, i) / spline->length[i] *
               hs_distance(spline->points[i], spline->points[(i + 1) % spline->n]);
    spacing += spline->n;
  }
  return count;
}

/* Shares `total` in proportion to `weights`, at least `least` each, by Sainte-Lague's highest averages.
 * Ties go to the earlier one, whatever the rounding. */
static void apportion(int n, const double *weights, int total, int least, int *shares) {
  for (int i = 0; i < n; i++)
    shares[i] = least;
  for (int left = total - n * least; left > 0; left--) {
    int best = 0;
    for (int i = 1; i < n; i++)
      if (weights[i] / (shares[i] + 0.5) > (1 + 1e-9) * weights[best] / (shares[best] + 0.5))
        best = i;
    shares[best]++;
  }
}

/* A place on a spline that only moves forward, measured in weight from where it started. */
typedef struct {
  const Spline *spline;
  const double *spacing;
  int segment;
  double weight_passed, arc_passed;
} Cursor;

/* Moves to the segment that holds the weight `target`, and returns the arc within that segment. */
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

/* Splits a loop at its corners, passing over any that follows another by less than `least` weight.
 * Returns the number of pieces, with the first point and the weight of each. */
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
  int n_pieces = split_at_corners(spline, spacing, edge_weight / 3, firsts, weights);
  /* With nearly a corner to an edge, they are the steps of a traced outline and not features of the shape. */
  if (n_pieces > MAX(n_edges / 2, MIN(n_edges, 8)))
    n_pieces = split_at_corners(spline, spacing, INFINITY, firsts, weights);
  apportion(n_pieces, weights, n_edges, 1, shares);
  for (int piece = 0; piece < n_pieces; piece++) {
    Cursor by_weight = {.spline = spline, .spacing = spacing, .segment = firsts[piece]};
    Cursor by_arc = {.spline = spline, .segment = firsts[piece]};
    double offset = spline->corner[firsts[piece]] ? 0 : spline->offset, share = weights[piece] / shares[piece];
    double start = arc_at(&by_weight, offset * share);
    for (int e = 1; e <= shares[piece]; e++) {
      double end = arc_at(&by_weight, (offset + e) * share);
      /* A middle node off the middle of its edge would cost an order of accuracy. */
      for (int k = 0; k < order; k++)
        *x++ = point_at(&by_arc, start + (end - start) * k / order);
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
  apportion(n_loops, weights, n_edges, MIN(LOOP_NODES / order, n_edges / MAX(n_loops, 1)), counts);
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
