#include "mesh/chamber.h"

#include "mesh/outline.h"

#include <gsl/gsl_sort_double.h>

/* Between two stations a wall turns by at most this angle. */
static const double STATION_TURN = 0.08;
/* Parameters are kept this fraction of the period inside a piece, so that its own tangent is found at its ends. */
static const double INSIDE = 1e-12;
/* An edge on a wall is at most this fraction of the chamber's width there. */
static const double EDGE_OVER_WIDTH = 0.7;

static void add_stations(GArray *stations, const Path *path, double from, double to, int depth) {
  enum { LEAST_DEPTH = 1, MOST_DEPTH = 24, PROBES = 16 };
  HsVec2 start = path_point(path, from), chord = hs_sub(path_point(path, to), start);
  double turn = 0;
  for (int k = 0; k <= PROBES; k++)
    turn = fmax(turn, 2 * fabs(hs_angle(chord, path_tangent(path, from + (to - from) * k / PROBES))));
  if (depth < LEAST_DEPTH || (turn > STATION_TURN && depth < MOST_DEPTH)) {
    add_stations(stations, path, from, (from + to) / 2, depth + 1);
    add_stations(stations, path, (from + to) / 2, to, depth + 1);
  } else
    g_array_append_vals(stations, &(Station){.u = from, .x = start}, 1);
}

static void add_piece(Chamber *chamber, Piece piece, const GArray *ports) {
  const Path *path = chamber->walls->pdata[piece.wall];
  piece.kind = HS_RIM_WALL;
  piece.port = -1;
  for (guint k = 0; ports && k < ports->len; k++) {
    const Port *port = &g_array_index(ports, Port, k);
    if (port->wall == piece.wall && path_ahead(path, port->from, (piece.from + piece.to) / 2) < port->to - port->from) {
      piece.kind = port->kind;
      piece.port = port->number;
    }
  }
  double first = piece.from + INSIDE * path_period(path), last = piece.to - INSIDE * path_period(path);
  piece.stations = g_array_new(FALSE, FALSE, sizeof(Station));
  add_stations(piece.stations, path, first, last, 0);
  g_array_append_vals(piece.stations, &(Station){.u = last, .x = path_point(path, last)}, 1);
  piece.box = box_around(1, &g_array_index(piece.stations, Station, 0).x, 0);
  for (guint k = 0; k < piece.stations->len; k++)
    piece.box =
        box_around(3, (HsVec2[]){piece.box.low, piece.box.high, g_array_index(piece.stations, Station, k).x}, 0);
  g_array_append_val(chamber->pieces, piece);
}

/* A wall is cut at its corners, and at the ends of its ports. */
static void cut_wall(Chamber *chamber, int wall, const GArray *ports) {
  const double same = 1e-7;
  const Path *path = chamber->walls->pdata[wall];
  double period = path_period(path), start = path->knots[1] / 2;
  g_autoptr(GArray) cuts = path_breaks(path, start, start + period, TRUE);
  g_array_remove_index(g_array_set_size(cuts, cuts->len - 1), 0);
  for (guint k = 0; ports && k < 2 * ports->len; k++) {
    const Port *port = &g_array_index(ports, Port, k / 2);
    double u = start + path_ahead(path, start, k % 2 ? port->to : port->from);
    gboolean is_new = port->wall == wall && port->to - port->from < period;
    for (guint c = 0; c < cuts->len; c++)
      is_new = is_new && fabs(remainder(u - g_array_index(cuts, double, c), period)) > same * period;
    if (is_new)
      g_array_append_val(cuts, u);
  }
  double *u = (double *)cuts->data;
  gsl_sort(u, 1, cuts->len);
  for (guint c = 0; c < cuts->len; c++)
    add_piece(chamber, (Piece){.wall = wall, .from = u[c], .to = c + 1 < cuts->len ? u[c + 1] : u[0] + period}, ports);
  if (cuts->len == 0)
    add_piece(chamber, (Piece){.wall = wall, .to = period, .is_whole = TRUE}, ports);
}

static void piece_clear(gpointer piece) { g_array_unref(((Piece *)piece)->stations); }

Chamber *chamber_new(GPtrArray *walls, gboolean bounded, const GArray *ports) {
  Chamber *chamber = g_new(Chamber, 1);
  *chamber = (Chamber){.walls = g_ptr_array_ref(walls),
                       .pieces = g_array_new(FALSE, FALSE, sizeof(Piece)),
                       .bounded = bounded,
                       .area = bounded ? 0 : INFINITY,
                       .sources = g_array_new(FALSE, FALSE, sizeof(SizeSource))};
  g_array_set_clear_func(chamber->pieces, piece_clear);
  for (guint w = 0; w < walls->len; w++) {
    const Path *path = walls->pdata[w];
    cut_wall(chamber, (int)w, ports);
    chamber->area += path_swept(path, path_period(path));
    chamber->size = fmax(chamber->size, path_period(path) / 4);
  }
  return chamber;
}

void chamber_free(Chamber *chamber) {
  g_ptr_array_unref(chamber->walls);
  g_array_unref(chamber->pieces);
  g_array_unref(chamber->sources);
  g_free(chamber);
}

int chamber_next_piece(const Chamber *chamber, int piece, int step) {
  int wall = chamber_piece(chamber, piece)->wall, n = (int)chamber->pieces->len;
  do
    piece = (piece + n + step) % n;
  while (chamber_piece(chamber, piece)->wall != wall);
  return piece;
}

/* The parameter of the nearest point on the piece's chords. */
static double nearest_on_chords(const Piece *piece, HsVec2 x) {
  const Station *stations = (const Station *)piece->stations->data;
  double least = INFINITY, u = stations[0].u;
  for (guint k = 0; k + 1 < piece->stations->len; k++) {
    HsVec2 chord = hs_sub(stations[k + 1].x, stations[k].x), offset = hs_sub(x, stations[k].x);
    double s = hs_dot(offset, chord) / hs_dot(chord, chord);
    s = CLAMP(s, 0, 1);
    offset = hs_add_scaled(offset, -s, chord);
    if (hs_dot(offset, offset) < least) {
      least = hs_dot(offset, offset);
      u = stations[k].u + s * (stations[k + 1].u - stations[k].u);
    }
  }
  return u;
}

/* Every corner turns left, so a point whose foot is at a piece's end, and not square to it, is nearer to the next piece
 * or else outside. */
Foot chamber_foot_on(const Chamber *chamber, int number, HsVec2 x) {
  enum { MOST_ROUNDS = 16 };
  const Piece *piece = chamber_piece(chamber, number);
  const Path *path = chamber_path(chamber, number);
  double margin = INSIDE * path_period(path), u = nearest_on_chords(piece, x);
  Foot foot = {.depth = INFINITY};
  for (int round = 0; round < MOST_ROUNDS; round++) {
    HsVec2 point = path_point(path, u);
    /* Far from a tight bend the iteration can overshoot, and the chords' answer is then good enough. */
    if (hs_distance(point, x) > foot.depth + margin)
      break;
    foot =
        (Foot){.piece = number, .u = u, .x = point, .tangent = path_tangent(path, u), .depth = hs_distance(point, x)};
    u += hs_dot(hs_sub(x, point), foot.tangent);
    u = piece->is_whole ? u : CLAMP(u, piece->from + margin, piece->to - margin);
    if (fabs(u - foot.u) < margin / 1000)
      break;
  }
  HsVec2 offset = hs_sub(x, foot.x);
  gboolean at_end = !piece->is_whole && (foot.u < piece->from + 2 * margin || foot.u > piece->to - 2 * margin);
  if (hs_cross(foot.tangent, offset) < 0 || (at_end && fabs(hs_dot(foot.tangent, offset)) > foot.depth / 100))
    foot.depth = -foot.depth;
  return foot;
}

Foot chamber_foot(const Chamber *chamber, HsVec2 x) {
  Foot nearest = {.piece = -1, .depth = INFINITY};
  for (guint k = 0; k < chamber->pieces->len; k++) {
    Box box = chamber_piece(chamber, (int)k)->box;
    if (box_distance(box, x) - STATION_TURN * box_size(box) / 8 > fabs(nearest.depth))
      continue;
    Foot foot = chamber_foot_on(chamber, (int)k, x);
    nearest = fabs(foot.depth) < fabs(nearest.depth) ? foot : nearest;
  }
  return nearest;
}

/* The stations, with more on long straight walls. */
static GPtrArray *outlines_of(const Chamber *chamber, double longest) {
  GPtrArray *outlines = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (guint p = 0; p < chamber->pieces->len; p++) {
    const Piece *piece = chamber_piece(chamber, (int)p);
    if ((guint)piece->wall == outlines->len)
      g_ptr_array_add(outlines, g_array_new(FALSE, FALSE, sizeof(HsVec2)));
    const Station *stations = (const Station *)piece->stations->data;
    for (guint k = 0; k + 1 < piece->stations->len; k++)
      for (int part = 0, n = 1 + (int)((stations[k + 1].u - stations[k].u) / longest); part < n; part++) {
        HsVec2 x = hs_between(stations[k].x, stations[k + 1].x, (double)part / n);
        g_array_append_val(outlines->pdata[piece->wall], x);
      }
  }
  return outlines;
}

GPtrArray *chamber_outlines(const Chamber *chamber) { return outlines_of(chamber, INFINITY); }

void chamber_measure(Chamber *chamber, double turn) {
  enum { SAMPLES_ALONG_SIZE = 100 };
  for (guint p = 0; p < chamber->pieces->len; p++) {
    const Piece *piece = chamber_piece(chamber, (int)p);
    const Path *path = chamber_path(chamber, (int)p);
    for (const Station *s = (const Station *)piece->stations->data;
         s < &g_array_index(piece->stations, Station, piece->stations->len - 1); s++) {
      double length = s[1].u - s->u,
             bend = fabs(hs_angle(path_tangent(path, s->u), path_tangent(path, s[1].u))) / length;
      SizeSource source = {.place = hs_between(s->x, s[1].x, 0.5),
                           .radius = length / 2,
                           .size = fmin(turn / bend, piece->to - piece->from)};
      g_array_append_val(chamber->sources, source);
    }
  }
  g_autoptr(GPtrArray) outlines = outlines_of(chamber, chamber->size / SAMPLES_ALONG_SIZE);
  g_autoptr(HsRim) polygons = polygons_of(outlines);
  g_autofree double *widths = g_new(double, polygons->n_nodes + 1);
  hs_rim_widths(polygons, chamber->size / 2, widths);
  for (int i = 0; i < polygons->n_nodes; i++) {
    /* The sides of a sharp corner would ask for ever finer edges. */
    SizeSource source = {.place = polygons->x[i],
                         .radius = hs_rim_spacing(polygons, i),
                         .size = EDGE_OVER_WIDTH * fmax(widths[i], chamber->size / 1000)};
    g_array_append_val(chamber->sources, source);
  }
}
