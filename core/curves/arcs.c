#include "curves/arcs.h"

static void arc_clear(gpointer arc) { path_unref(((Arc *)arc)->path); }

GArray *arcs_new(void) {
  GArray *arcs = g_array_new(FALSE, FALSE, sizeof(Arc));
  g_array_set_clear_func(arcs, arc_clear);
  return arcs;
}

void arcs_add(GArray *arcs, Arc arc) {
  arc.path = g_rc_box_acquire(arc.path);
  g_array_append_val(arcs, arc);
}

/* Extrapolates a sequence of points beyond its `end`, by `beyond` times the spacing there. The result lies on the cubic
 * through the end and the next three points, which are `stride` apart in their array. */
static HsVec2 extrapolate(const HsVec2 *end, gssize stride, int n_points, int beyond) {
  int n = MIN(n_points, 4);
  double at[4] = {0};
  for (int k = 1; k < n; k++)
    at[k] = at[k - 1] + hs_distance(end[k * stride], end[(k - 1) * stride]);
  HsVec2 sum = *end;
  for (int k = 1; k < n; k++) {
    double weight = 1;
    for (int other = 0; other < n; other++)
      weight *= other == k ? 1 : (-beyond * at[1] - at[other]) / (at[k] - at[other]);
    sum = hs_add_scaled(sum, weight, hs_sub(end[k * stride], *end));
  }
  return sum;
}

/* A natural spline has no curvature at its ends, which would cost an order of accuracy at a contact point. So an open
 * arc is part of a longer spline, through points that are extrapolated beyond both ends. */
void arcs_add_through(GArray *arcs, int n_points, const HsVec2 *points, gboolean closed, int first_node) {
  enum { EXTRAPOLATED_POINTS = 3 };
  int extra = closed ? 0 : EXTRAPOLATED_POINTS, n = n_points + 2 * extra;
  g_autofree HsVec2 *all = g_new(HsVec2, n);
  for (int k = -extra; k < n_points + extra; k++)
    all[k + extra] = k < 0          ? extrapolate(points, 1, n_points, -k)
                     : k < n_points ? points[k]
                                    : extrapolate(points + n_points - 1, -1, n_points, k - n_points + 1);
  Path *path = path_new(spline_new(n, all, COMPUTED_CORNER));
  Arc arc = {.path = path,
             .from = path->knots[extra],
             .to = path->knots[closed ? n : n - extra - 1],
             .closed = closed,
             .first_node = first_node};
  g_array_append_val(arcs, arc);
}

GArray *arc_points(const Arc *arc, double longest) {
  g_autoptr(GArray) parameters = path_divide(arc->path, arc->from, arc->to, longest);
  GArray *points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (guint k = 0; k + arc->closed < parameters->len; k++) {
    HsVec2 x = path_point(arc->path, g_array_index(parameters, double, k));
    g_array_append_val(points, x);
  }
  return points;
}
