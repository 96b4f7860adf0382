#include "chamber/clip.h"

#include "chamber/nearest.h"
#include "curves/arcs.h"

/* A point is on a wall if it is within this fraction of the chamber's size. */
static const double ON_WALL = 1e-8;

static gboolean is_inside(gconstpointer region, HsVec2 x) {
  const Chamber *chamber = region;
  return chamber_nearest(chamber, x).depth > ON_WALL * chamber->size;
}

void arcs_add_clipped(GArray *arcs, const Chamber *chamber, Path *path) {
  /* Crossings are sought at this many samples along the path, or along the longest wall if that is shorter. */
  enum { SAMPLES = 2000 };
  double period = path_period(path);
  g_autoptr(GArray) samples =
      path_divide(path, 0, period, (chamber->size > 0 ? fmin(period, 4 * chamber->size) : period) / SAMPLES);
  const double *u = (const double *)samples->data;
  int n = (int)samples->len - 1, outside = 0;
  while (outside < n && is_inside(chamber, path_point(path, u[outside])))
    outside++;
  Arc arc = {.path = path, .to = period, .closed = outside == n, .first_node = -1};
  gboolean was_inside = FALSE;
  for (int k = outside; !arc.closed && k < outside + n; k++) {
    double lap = k < n ? 0 : period, before = u[k % n] + lap, after = u[k % n + 1] + lap;
    gboolean now_inside = k + 1 < outside + n && is_inside(chamber, path_point(path, after));
    if (now_inside && !was_inside)
      arc.from = path_find_exit(path, is_inside, chamber, after, before);
    if (was_inside && !now_inside) {
      arc.to = path_find_exit(path, is_inside, chamber, before, after);
      arcs_add(arcs, arc);
    }
    was_inside = now_inside;
  }
  if (arc.closed)
    arcs_add(arcs, arc);
}

/* Adds the parts that cover `length` of a wall, starting at the parameter `from` in the section `number`. */
static void add_wall(GArray *parts, const Chamber *chamber, int number, double from, double length) {
  /* Decides the rounding where `from` is half a period before a section's middle. */
  const double tie_break = 1e-9;
  const Path *path = chamber_path(chamber, number);
  for (double end = from + length; end - from > ON_WALL * chamber->size;) {
    const WallSection *section = chamber_section(chamber, number);
    double middle = (section->from + section->to) / 2,
           section_end = section->to + path_period(path) * round((from - middle) / path_period(path) + tie_break);
    LoopPart part = {.span = {.path = path, .from = from, .to = section->is_closed ? end : fmin(section_end, end)},
                     .arc = -1,
                     .section = number};
    if (part.span.to - from > ON_WALL * chamber->size)
      g_array_append_val(parts, part);
    from = part.span.to;
    number = chamber_next_section(chamber, number, 1);
  }
}

/* The first arc that starts on the wall after the point `end`, or -1. `length` gets the distance to it along the
 * wall. */
static int next_arc(const GArray *arcs, const Chamber *chamber, const WallPoint *starts, WallPoint end,
                    double *length) {
  int next = -1;
  *length = INFINITY;
  for (guint k = 0; k < arcs->len; k++) {
    if (g_array_index(arcs, Arc, k).closed ||
        chamber_path(chamber, starts[k].section) != chamber_path(chamber, end.section))
      continue;
    double ahead = path_ahead(chamber_path(chamber, end.section), end.u, starts[k].u);
    next = ahead < *length ? (int)k : next;
    *length = fmin(*length, ahead);
  }
  return next;
}

GPtrArray *arcs_close(const GArray *arcs, const Chamber *chamber, const gboolean *wet) {
  GPtrArray *loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  g_autofree WallPoint *starts = g_new0(WallPoint, arcs->len + 1);
  g_autofree gboolean *used = g_new0(gboolean, arcs->len + 1),
                      *wall_in_loop = g_new0(gboolean, chamber->walls->len + 1);
  for (guint k = 0; k < arcs->len; k++)
    starts[k] =
        chamber_nearest(chamber, path_point(g_array_index(arcs, Arc, k).path, g_array_index(arcs, Arc, k).from));
  for (int first = 0; first < (int)arcs->len; first++) {
    if (used[first])
      continue;
    g_ptr_array_add(loops, g_array_new(FALSE, FALSE, sizeof(LoopPart)));
    int k = first;
    while (k >= 0 && !used[k]) {
      const Arc *arc = &g_array_index(arcs, Arc, k);
      GArray *parts = loops->pdata[loops->len - 1];
      used[k] = TRUE;
      g_array_append_vals(
          parts, &(LoopPart){.span = {.path = arc->path, .from = arc->from, .to = arc->to}, .arc = k, .section = -1},
          1);
      if (arc->closed)
        break;
      WallPoint end = chamber_nearest(chamber, path_point(arc->path, arc->to));
      double length = 0;
      wall_in_loop[chamber_section(chamber, end.section)->wall] = TRUE;
      if ((k = next_arc(arcs, chamber, starts, end, &length)) >= 0)
        add_wall(parts, chamber, end.section, end.u, length);
    }
    if (k != first) {
      g_ptr_array_set_size(loops, 0);
      return loops;
    }
  }
  for (int p = 0; p < (int)chamber->sections->len; p++) {
    const WallSection *section = chamber_section(chamber, p);
    if (wall_in_loop[section->wall] || !wet[section->wall])
      continue;
    wall_in_loop[section->wall] = TRUE;
    g_ptr_array_add(loops, g_array_new(FALSE, FALSE, sizeof(LoopPart)));
    add_wall(loops->pdata[loops->len - 1], chamber, p, section->from, path_period(chamber_path(chamber, p)));
  }
  return loops;
}
