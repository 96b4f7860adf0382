#include "chamber/chamber.h"

#include <gsl/gsl_sort_double.h>

/* Samples a path by recursive bisection, until no part turns by more than SAMPLE_TURN. The last point is left out. */
static void add_samples(GArray *samples, const Path *path, double from, double to, int depth) {
  enum { LEAST_DEPTH = 1, MOST_DEPTH = 24, PROBES = 16 };
  HsVec2 start = path_point(path, from), chord = hs_sub(path_point(path, to), start);
  double turn = 0;
  for (int k = 0; k <= PROBES; k++)
    turn = fmax(turn, 2 * fabs(hs_angle(chord, path_tangent(path, from + (to - from) * k / PROBES))));
  if (depth < LEAST_DEPTH || (turn > SAMPLE_TURN && depth < MOST_DEPTH)) {
    add_samples(samples, path, from, (from + to) / 2, depth + 1);
    add_samples(samples, path, (from + to) / 2, to, depth + 1);
  } else
    g_array_append_vals(samples, &(WallSample){.u = from, .x = start}, 1);
}

static void add_section(Chamber *chamber, WallSection section, const GArray *ports) {
  const Path *path = chamber->walls->pdata[section.wall];
  section.kind = HS_RIM_WALL;
  section.port = -1;
  for (guint k = 0; ports && k < ports->len; k++) {
    const Port *port = &g_array_index(ports, Port, k);
    if (port->wall == section.wall &&
        path_ahead(path, port->from, (section.from + section.to) / 2) < port->to - port->from) {
      section.kind = port->kind;
      section.port = port->number;
    }
  }
  double first = section.from + SECTION_MARGIN * path_period(path),
         last = section.to - SECTION_MARGIN * path_period(path);
  section.samples = g_array_new(FALSE, FALSE, sizeof(WallSample));
  add_samples(section.samples, path, first, last, 0);
  g_array_append_vals(section.samples, &(WallSample){.u = last, .x = path_point(path, last)}, 1);
  section.box = box_around(1, &g_array_index(section.samples, WallSample, 0).x, 0);
  for (guint k = 0; k < section.samples->len; k++)
    section.box = box_around(
        3, (HsVec2[]){section.box.low, section.box.high, g_array_index(section.samples, WallSample, k).x}, 0);
  g_array_append_val(chamber->sections, section);
}

/* Divides a wall into sections, at its corners and at the ends of its ports. */
static void divide_wall(Chamber *chamber, int wall, const GArray *ports) {
  /* Cuts that are within this fraction of the period are merged. */
  const double tolerance = 1e-7;
  const Path *path = chamber->walls->pdata[wall];
  double period = path_period(path), start = path->knots[1] / 2;
  g_autoptr(GArray) cuts = path_breakpoints(path, start, start + period, TRUE);
  g_array_remove_index(g_array_set_size(cuts, cuts->len - 1), 0);
  for (guint k = 0; ports && k < 2 * ports->len; k++) {
    const Port *port = &g_array_index(ports, Port, k / 2);
    double u = start + path_ahead(path, start, k % 2 ? port->to : port->from);
    gboolean is_new = port->wall == wall && port->to - port->from < period;
    for (guint c = 0; c < cuts->len; c++)
      is_new = is_new && fabs(remainder(u - g_array_index(cuts, double, c), period)) > tolerance * period;
    if (is_new)
      g_array_append_val(cuts, u);
  }
  double *u = (double *)cuts->data;
  gsl_sort(u, 1, cuts->len);
  for (guint c = 0; c < cuts->len; c++)
    add_section(chamber, (WallSection){.wall = wall, .from = u[c], .to = c + 1 < cuts->len ? u[c + 1] : u[0] + period},
                ports);
  if (cuts->len == 0)
    add_section(chamber, (WallSection){.wall = wall, .to = period, .is_closed = TRUE}, ports);
}

static void section_clear(gpointer section) { g_array_unref(((WallSection *)section)->samples); }

Chamber *chamber_new(GPtrArray *walls, gboolean bounded, const GArray *ports) {
  Chamber *chamber = g_atomic_rc_box_new(Chamber);
  *chamber = (Chamber){.walls = g_ptr_array_ref(walls),
                       .sections = g_array_new(FALSE, FALSE, sizeof(WallSection)),
                       .bounded = bounded,
                       .area = bounded ? 0 : INFINITY,
                       .sources = g_array_new(FALSE, FALSE, sizeof(SizeSource)),
                       .kinks = g_array_new(FALSE, FALSE, sizeof(Kink))};
  g_array_set_clear_func(chamber->sections, section_clear);
  for (guint w = 0; w < walls->len; w++) {
    const Path *path = walls->pdata[w];
    divide_wall(chamber, (int)w, ports);
    chamber->area += path_swept_area(path, path_period(path));
    chamber->size = fmax(chamber->size, path_period(path) / 4);
  }
  return chamber;
}

void chamber_set_far_circle(Chamber *chamber, FarCircle far) {
  if (far.radius == 0)
    return;
  chamber->far = far;
  chamber->size = 0;
  for (guint w = 0; w + 1 < chamber->walls->len; w++)
    chamber->size = fmax(chamber->size, path_period(chamber->walls->pdata[w]) / 4);
}

const Chamber *chamber_open_plane(void) {
  static GPtrArray no_walls;
  static GArray no_items;
  static const Chamber plane = {
      .walls = &no_walls, .sections = &no_items, .area = INFINITY, .sources = &no_items, .kinks = &no_items};
  return &plane;
}

const Chamber *chamber_ref(const Chamber *chamber) { return g_atomic_rc_box_acquire((Chamber *)chamber); }

static void chamber_clear(gpointer data) {
  Chamber *chamber = data;
  g_ptr_array_unref(chamber->walls);
  g_array_unref(chamber->sections);
  g_array_unref(chamber->sources);
  g_array_unref(chamber->kinks);
  g_clear_pointer(&chamber->channel.ports, g_array_unref);
}

void chamber_unref(Chamber *chamber) { g_atomic_rc_box_release_full(chamber, chamber_clear); }

HsVec2 chamber_point_beside_wall(const Chamber *chamber, int wall) {
  const double offset_over_length = 1e-4;
  const Path *path = chamber->walls->pdata[wall];
  return hs_add_scaled(path_point(path, path->knots[1] / 2), offset_over_length * path_period(path),
                       hs_left(path_tangent(path, path->knots[1] / 2)));
}

int chamber_next_section(const Chamber *chamber, int section, int step) {
  int wall = chamber_section(chamber, section)->wall, n = (int)chamber->sections->len;
  do
    section = (section + n + step) % n;
  while (chamber_section(chamber, section)->wall != wall);
  return section;
}

GPtrArray *chamber_outlines(const Chamber *chamber, double longest) {
  GPtrArray *outlines = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (guint p = 0; p < chamber->sections->len; p++) {
    const WallSection *section = chamber_section(chamber, (int)p);
    if (chamber_section_is_far(chamber, (int)p))
      continue;
    if (p == 0 || section[-1].wall != section->wall)
      g_ptr_array_add(outlines, g_array_new(FALSE, FALSE, sizeof(HsVec2)));
    const WallSample *samples = (const WallSample *)section->samples->data;
    for (guint k = 0; k + 1 < section->samples->len; k++)
      for (int part = 0, n = 1 + (int)((samples[k + 1].u - samples[k].u) / longest); part < n; part++) {
        HsVec2 x = hs_between(samples[k].x, samples[k + 1].x, (double)part / n);
        g_array_append_val(outlines->pdata[outlines->len - 1], x);
      }
  }
  return outlines;
}
