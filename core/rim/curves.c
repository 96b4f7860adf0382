#include "rim/curves.h"

#include "curves/arcs.h"
#include "element/edge.h"
#include "rim/rim.h"

/* Two edges of high order that meet at more than this angle, in radians, form a corner. At a smaller angle, the kink is
 * their error. */
static const double LEAST_CORNER = 0.3;

/* The spline's error falls as the fourth power of this count, and must be well below that of the edges. */
static int segments_in_edge(int order) { return is_high_order(order) ? order * order * order / 2 : order; }

static EdgeBasis *tabulate_segment_ends(int order) {
  int n = segments_in_edge(order);
  EdgeBasis *table = g_new(EdgeBasis, n + 1);
  for (int k = 0; k <= n; k++)
    table[k] = edge_basis_at(order, (double)k / n);
  return table;
}

/* Adds a segment between two points with given unit tangents. Its speed is uniform to high order. */
static void add_segment(SplineBuilder *builder, HsVec2 start, HsVec2 end, HsVec2 leaving, HsVec2 arriving,
                        gboolean corner) {
  double length = hs_distance(start, end) * (1 + pow(hs_distance(leaving, arriving), 2) / 24);
  spline_builder_add(builder, start, corner, hs_scale(length, leaving), hs_scale(length, arriving));
}

/* The tangent at an end of an edge. Unless there is a corner, it is shared with the edge that meets it there. */
static HsVec2 shared_tangent(HsVec2 own, HsVec2 other, gboolean *corner) {
  *corner = fabs(hs_angle(own, other)) > LEAST_CORNER;
  return hs_unit(*corner ? own : hs_add(hs_unit(own), hs_unit(other)));
}

/* An open curve is closed by one more segment, which is straight. */
static Spline *spline_along_edges(const HsRim *rim, int first_edge, int n_edges, gboolean closed) {
  int n = segments_in_edge(rim->order);
  g_autofree EdgeBasis *table = tabulate_segment_ends(rim->order);
  SplineBuilder builder = spline_builder_new();
  for (int e = 0; e < n_edges; e++) {
    EdgePoint start = edge_point(rim, first_edge + e, &table[0]), last = edge_point(rim, first_edge + e, &table[n]);
    HsVec2 before =
        closed || e > 0 ? edge_point(rim, first_edge + (e + n_edges - 1) % n_edges, &table[n]).ds : start.ds;
    HsVec2 after = closed || e + 1 < n_edges ? edge_point(rim, first_edge + (e + 1) % n_edges, &table[0]).ds : last.ds;
    gboolean corner = FALSE, ends_in_corner = FALSE;
    HsVec2 leaving = shared_tangent(start.ds, before, &corner),
           last_tangent = shared_tangent(last.ds, after, &ends_in_corner);
    for (int k = 1; k <= n; k++) {
      EdgePoint end = edge_point(rim, first_edge + e, &table[k]);
      HsVec2 arriving = k < n ? hs_unit(end.ds) : last_tangent;
      add_segment(&builder, start.x, end.x, leaving, arriving, corner && k == 1);
      start = end;
      leaving = arriving;
    }
  }
  if (!closed) {
    HsVec2 end = rim->x[edge_node(rim, first_edge + n_edges - 1, rim->order)],
           back = hs_sub(rim->x[edge_node(rim, first_edge, 0)], end);
    spline_builder_add(&builder, end, TRUE, back, back);
  }
  return spline_builder_finish(&builder);
}

GPtrArray *rim_splines(const HsRim *rim) {
  GPtrArray *splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  for (int l = 0; l < rim->n_loops; l++) {
    int first = rim->loop_start[l], n = rim_loop_size(rim, l);
    g_ptr_array_add(splines, is_high_order(rim->order)
                                 ? spline_along_edges(rim, first / rim->order, n / rim->order, TRUE)
                                 : spline_new(n, rim->x + first, COMPUTED_CORNER));
  }
  return splines;
}

double *rim_values_on_splines(const HsRim *rim, const double *values) {
  int n = segments_in_edge(rim->order);
  double *on_splines = g_new(double, (gsize)n * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    for (int k = 0, a = 0; k < n; k++) {
      double s = (double)k / n;
      a += s >= edge_node_parameter(rim->order, a + 1);
      double from = edge_node_parameter(rim->order, a),
             share = (s - from) / (edge_node_parameter(rim->order, a + 1) - from);
      on_splines[(gsize)e * n + k] =
          (1 - share) * values[edge_node(rim, e, a)] + share * values[edge_node(rim, e, a + 1)];
    }
  return on_splines;
}

void arcs_add_along_rim(GArray *arcs, const HsRim *rim, int vertex, int n_edges) {
  gboolean closed = n_edges * rim->order == rim_loop_size(rim, rim->loop[vertex]);
  if (!is_high_order(rim->order)) {
    arcs_add_through(arcs, n_edges * rim->order + !closed, rim->x + vertex, closed, vertex);
    return;
  }
  g_autoptr(Path) path = path_new_by_arc_length(spline_along_edges(rim, vertex / rim->order, n_edges, closed));
  arcs_add(arcs,
           (Arc){.path = path, .to = path->knots[path->spline->n - !closed], .closed = closed, .first_node = vertex});
}

/* The two outer spacings of an edge may miss their share of its length by this fraction. Evenly spaced points miss it
 * by 0.45 or more. */
static const double CROWDING_TOLERANCE = 0.25;

static gboolean crowds_like(int order, int n_points, const HsVec2 *points, int n_spacings) {
  for (int first = 0; first < n_spacings; first += order) {
    double outer = 0, length = 0;
    for (int j = 0; j < order; j++) {
      double spacing = hs_distance(points[first + j], points[(first + j + 1) % n_points]);
      outer += j == 0 || j == order - 1 ? spacing : 0;
      length += spacing;
    }
    if (!(fabs(outer / (2 * edge_node_parameter(order, 1) * length) - 1) < CROWDING_TOLERANCE))
      return FALSE;
  }
  return TRUE;
}

HsRim *rim_through_points(int n_points, const HsVec2 *points, gboolean closed) {
  enum { FEWEST_EDGES = 3 };
  int n_spacings = n_points - !closed, order = MAX_ELEMENT_ORDER;
  while (is_high_order(order) &&
         (n_spacings % order || n_spacings < FEWEST_EDGES * order || !crowds_like(order, n_points, points, n_spacings)))
    order -= 2;
  if (!is_high_order(order))
    return NULL;
  HsRim *rim = rim_new(order, 1, &(int){closed ? n_points : n_spacings + order});
  for (int i = 0; i < rim->n_nodes; i++) {
    rim_positions(rim)[i] = points[MIN(i, n_points - 1)];
    ((HsRimKind *)rim->kind)[i] = i < n_spacings ? HS_RIM_FREE : HS_RIM_WALL;
  }
  return rim;
}
