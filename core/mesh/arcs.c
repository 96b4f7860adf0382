#include "mesh/arcs.h"

/* A point is on a wall if it is within this fraction of the chamber's size. */
static const double ON_WALL = 1e-8;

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

/* The point that lies `beyond` first spacings before `end`, on the cubic through it and the three points after it,
 * which are `stride` apart in their array. */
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

/* A spline is straight at its ends, which would cost an order of accuracy at a contact point. So an open arc is part of
 * a longer one. */
void arcs_add_through(GArray *arcs, int n_points, const HsVec2 *points, gboolean closed, int first_node) {
  int extra = closed ? 0 : 3, n = n_points + 2 * extra;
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

/* A loop that has contact points starts at one from which the free rim leaves. */
GArray *arcs_of_rim(const HsRim *rim) {
  GArray *arcs = arcs_new();
  for (int i = 0; i < rim->n_nodes; i++) {
    int first = i, end = rim->loop_start[rim->loop[i] + 1];
    while (i < end && rim->kind[i] == HS_RIM_FREE)
      i++;
    gboolean closed = i == end;
    if (i > first)
      arcs_add_through(arcs, i - first + !closed, rim->x + first, closed, first);
    i -= closed;
  }
  return arcs;
}

int arc_last_node(const Arc *arc, const HsRim *rim) {
  int node = arc->first_node;
  while (rim->kind[node] == HS_RIM_FREE && rim->next[node] != arc->first_node)
    node++;
  return node;
}

static GArray *divide(const Path *path, double from, double to, double longest) {
  g_autoptr(GArray) knots = path_breaks(path, from, to, FALSE);
  GArray *parameters = g_array_new(FALSE, FALSE, sizeof(double));
  for (const double *u = (const double *)knots->data; u < &g_array_index(knots, double, knots->len - 1); u++)
    for (int k = 0, n = (int)ceil((u[1] - u[0]) / longest); k < n; k++)
      g_array_append_vals(parameters, &(double){u[0] + (u[1] - u[0]) * k / n}, 1);
  return g_array_append_vals(parameters, &to, 1);
}

GArray *arc_points(const Arc *arc, double longest) {
  g_autoptr(GArray) parameters = divide(arc->path, arc->from, arc->to, longest);
  GArray *points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (guint k = 0; k + arc->closed < parameters->len; k++) {
    HsVec2 x = path_point(arc->path, g_array_index(parameters, double, k));
    g_array_append_val(points, x);
  }
  return points;
}

static gboolean is_inside(const Chamber *chamber, const Path *path, double u) {
  return chamber_foot(chamber, path_point(path, u)).depth > ON_WALL * chamber->size;
}

/* By bisection, between a parameter that is inside and one that is not. */
static double crossing(const Chamber *chamber, const Path *path, double inside, double outside) {
  for (int round = 0; round < 50; round++)
    *(is_inside(chamber, path, (inside + outside) / 2) ? &inside : &outside) = (inside + outside) / 2;
  return outside;
}

void arcs_add_clipped(GArray *arcs, const Chamber *chamber, Path *path) {
  enum { SAMPLES = 2000 };
  double period = path_period(path);
  g_autoptr(GArray) samples =
      divide(path, 0, period, (chamber->size > 0 ? fmin(period, 4 * chamber->size) : period) / SAMPLES);
  const double *u = (const double *)samples->data;
  int n = (int)samples->len - 1, outside = 0;
  while (outside < n && is_inside(chamber, path, u[outside]))
    outside++;
  Arc arc = {.path = path, .to = period, .closed = outside == n, .first_node = -1};
  gboolean was_inside = FALSE;
  for (int k = outside; !arc.closed && k < outside + n; k++) {
    double lap = k < n ? 0 : period, before = u[k % n] + lap, after = u[k % n + 1] + lap;
    gboolean now_inside = k + 1 < outside + n && is_inside(chamber, path, after);
    if (now_inside && !was_inside)
      arc.from = crossing(chamber, path, after, before);
    if (was_inside && !now_inside) {
      arc.to = crossing(chamber, path, before, after);
      arcs_add(arcs, arc);
    }
    was_inside = now_inside;
  }
  if (arc.closed)
    arcs_add(arcs, arc);
}

/* Adds the runs along a wall from a parameter on the given piece. */
static void add_wall(GArray *runs, const Chamber *chamber, int number, double from, double length) {
  const Path *path = chamber_path(chamber, number);
  for (double end = from + length; end - from > ON_WALL * chamber->size;) {
    const Piece *piece = chamber_piece(chamber, number);
    double middle = (piece->from + piece->to) / 2,
           piece_end = piece->to + path_period(path) * round((from - middle) / path_period(path) + 1e-9);
    Run run = {.span = {.path = path, .from = from, .to = piece->is_whole ? end : fmin(piece_end, end)},
               .arc = -1,
               .piece = number};
    if (run.span.to - from > ON_WALL * chamber->size)
      g_array_append_val(runs, run);
    from = run.span.to;
    number = chamber_next_piece(chamber, number, 1);
  }
}

/* The arc that starts first along the wall after this foot, and how far on that is. */
static int next_arc(const GArray *arcs, const Chamber *chamber, const Foot *starts, Foot end, double *length) {
  int next = -1;
  *length = INFINITY;
  for (guint k = 0; k < arcs->len; k++) {
    if (g_array_index(arcs, Arc, k).closed ||
        chamber_path(chamber, starts[k].piece) != chamber_path(chamber, end.piece))
      continue;
    double ahead = path_ahead(chamber_path(chamber, end.piece), end.u, starts[k].u);
    next = ahead < *length ? (int)k : next;
    *length = fmin(*length, ahead);
  }
  return next;
}

GPtrArray *arcs_close(const GArray *arcs, const Chamber *chamber, const gboolean *wet) {
  GPtrArray *loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  g_autofree Foot *starts = g_new0(Foot, arcs->len + 1);
  g_autofree gboolean *used = g_new0(gboolean, arcs->len + 1),
                      *met = g_new0(gboolean, chamber ? chamber->walls->len + 1 : 1);
  for (guint k = 0; chamber && k < arcs->len; k++)
    starts[k] = chamber_foot(chamber, path_point(g_array_index(arcs, Arc, k).path, g_array_index(arcs, Arc, k).from));
  for (int first = 0; first < (int)arcs->len; first++) {
    if (used[first])
      continue;
    g_ptr_array_add(loops, g_array_new(FALSE, FALSE, sizeof(Run)));
    int k = first;
    while (k >= 0 && !used[k]) {
      const Arc *arc = &g_array_index(arcs, Arc, k);
      GArray *runs = loops->pdata[loops->len - 1];
      used[k] = TRUE;
      g_array_append_vals(
          runs, &(Run){.span = {.path = arc->path, .from = arc->from, .to = arc->to}, .arc = k, .piece = -1}, 1);
      if (arc->closed || !chamber)
        break;
      Foot end = chamber_foot(chamber, path_point(arc->path, arc->to));
      double length = 0;
      met[chamber_piece(chamber, end.piece)->wall] = TRUE;
      if ((k = next_arc(arcs, chamber, starts, end, &length)) >= 0)
        add_wall(runs, chamber, end.piece, end.u, length);
    }
    if (k != first) {
      g_ptr_array_set_size(loops, 0);
      return loops;
    }
  }
  for (int p = 0; chamber && p < (int)chamber->pieces->len; p++) {
    const Piece *piece = chamber_piece(chamber, p);
    if (met[piece->wall] || !wet[piece->wall])
      continue;
    met[piece->wall] = TRUE;
    g_ptr_array_add(loops, g_array_new(FALSE, FALSE, sizeof(Run)));
    add_wall(loops->pdata[loops->len - 1], chamber, p, piece->from, path_period(chamber_path(chamber, p)));
  }
  return loops;
}
