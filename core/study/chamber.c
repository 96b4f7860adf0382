/* From a study's `chamber` to its walls, and to the part of the outline that is within them. */
#include "mesh/walls.h"
#include "study/study.h"

#include <heleshaw/scheme.h>

/* The end of a port may be this fraction of the chamber's size off its wall. */
static const double NEAR_WALL = 1e-3;

static GPtrArray *path_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)path_unref); }

static GPtrArray *paths_of(const HsOutline *outline) {
  GPtrArray *paths = path_list_new();
  g_autoptr(Sizes) any_size = sizes_new(INFINITY);
  for (guint l = 0; l < outline->splines->len; l++)
    g_ptr_array_add(paths, path_new(spline_refine(outline->splines->pdata[l], any_size)));
  return paths;
}

/* Clips an outline to the chamber. `wet` gets, for each wall, whether it is on the outline's left. That is judged a
 * little inside the chamber, since an outline may run along a wall. */
static GArray *clip(const Chamber *chamber, const HsOutline *outline, gboolean outside, gboolean **wet) {
  const double little = 1e-4;
  GArray *arcs = arcs_new();
  g_autoptr(GPtrArray) paths = paths_of(outline);
  for (guint l = 0; l < paths->len; l++)
    arcs_add_clipped(arcs, chamber, paths->pdata[l]);
  *wet = g_new0(gboolean, chamber->walls->len + 1);
  for (guint w = 0; w < chamber->walls->len; w++) {
    const Path *wall = chamber->walls->pdata[w];
    HsVec2 x = hs_add_scaled(path_point(wall, wall->knots[1] / 2), little * path_period(wall),
                             hs_left(path_tangent(wall, wall->knots[1] / 2)));
    (*wet)[w] = outside;
    for (guint l = 0; l < outline->splines->len; l++) {
      const Spline *spline = outline->splines->pdata[l];
      gboolean inside = FALSE;
      polygon_contains(spline->n, spline->points, 1, &x, &inside);
      (*wet)[w] ^= inside;
    }
  }
  return arcs;
}

/* The walls that are left once an obstacle is cut out of the chamber. */
static GPtrArray *cut_out(GPtrArray *walls, gboolean bounded, const HsOutline *obstacle) {
  g_autoptr(Chamber) chamber = chamber_new(walls, bounded, NULL);
  g_autofree gboolean *kept = NULL;
  g_autoptr(GArray) arcs = clip(chamber, obstacle, TRUE, &kept);
  g_autoptr(GPtrArray) loops = arcs_close(arcs, chamber, kept);
  GPtrArray *left = path_list_new();
  for (guint l = 0; l < loops->len; l++) {
    const GArray *runs = loops->pdata[l];
    g_autofree Span *spans = g_new(Span, runs->len);
    for (guint k = 0; k < runs->len; k++)
      spans[k] = g_array_index(runs, Run, k).span;
    g_ptr_array_add(left, path_join((int)runs->len, spans));
  }
  return left;
}

static double smallest_radius(const GPtrArray *paths) {
  double least = INFINITY;
  for (guint k = 0; k < paths->len; k++)
    least = fmin(least, sqrt(fabs(path_swept(paths->pdata[k], path_period(paths->pdata[k]))) / G_PI));
  return least;
}

/* Corners are rounded as they arise, since clipping counts on there being none that juts in. */
static GPtrArray *build_walls(HsStudy *study, GError **error) {
  ChamberSection *section = &study->settings.chamber;
  g_autoptr(GPtrArray) outlines = g_ptr_array_new_with_free_func((GDestroyNotify)outline_free);
  g_autoptr(GPtrArray) shape = paths_of(study->outline);
  double smallest = smallest_radius(shape);
  for (int k = section->walls.length ? -1 : 0; k < section->obstacles.length; k++) {
    HsOutline *outline = outline_new();
    g_ptr_array_add(outlines, outline);
    if (!study_trace(k < 0 ? section->walls : (HsList){.length = 1, .items = (Instance **)section->obstacles.items + k},
                     k >= 0, outline, error))
      return NULL;
    g_autoptr(GPtrArray) paths = paths_of(outline);
    smallest = fmin(smallest, smallest_radius(paths));
  }
  if (isnan(section->rounding) && outlines->len)
    section->rounding = smallest / 50;
  GPtrArray *walls = path_list_new();
  for (guint k = 0; k < outlines->len; k++) {
    g_autoptr(GPtrArray) sharp = k == 0 && section->walls.length
                                     ? paths_of(outlines->pdata[0])
                                     : cut_out(walls, section->walls.length > 0, outlines->pdata[k]);
    g_ptr_array_set_size(walls, 0);
    for (guint w = 0; w < sharp->len; w++)
      g_ptr_array_add(walls, path_round(sharp->pdata[w], section->rounding));
  }
  return walls;
}

static const Node *port_node(const HsStudy *study, int number, const char *member) {
  g_autofree char *key = g_strdup_printf("chamber.ports.%d.%s", number, member);
  return node_nearest(study->root, key);
}

static gboolean place_port(const HsStudy *study, const Chamber *chamber, int number, GArray *ports, GError **error) {
  const PortRecord *record = (const PortRecord *)study->settings.chamber.ports.items + number;
  Port port = {.kind = record->flux ? HS_RIM_FLUX_PORT : HS_RIM_PRESSURE_PORT, .number = number};
  if (!record->flux == !record->pressure)
    return node_fail(port_node(study, number, "flux"), error, "a port needs a flux or a pressure, and not both");
  if (isnan(record->from.x) != isnan(record->to.x) ||
      (isnan(record->from.x) ? !chamber->bounded : chamber->walls->len == 0))
    return node_fail(port_node(study, number, "from"), error,
                     "a port needs both from and to on a wall, or else chamber.walls to be all of");
  for (port.wall = 0; isnan(record->from.x) && port.wall < (int)chamber->walls->len; port.wall++) {
    port.to = path_period(chamber->walls->pdata[port.wall]);
    if (path_swept(chamber->walls->pdata[port.wall], port.to) > 0)
      g_array_append_val(ports, port);
  }
  if (isnan(record->from.x))
    return TRUE;
  Foot from = chamber_foot(chamber, record->from), to = chamber_foot(chamber, record->to);
  gboolean from_is_off = fabs(from.depth) > fabs(to.depth);
  Foot worse = from_is_off ? from : to;
  if (fabs(worse.depth) > NEAR_WALL * chamber->size)
    return node_fail(port_node(study, number, from_is_off ? "from" : "to"), error,
                     "this end of the port is not on a wall; the nearest is at (%.6g, %.6g)", worse.x.x, worse.x.y);
  const Path *path = chamber_path(chamber, from.piece);
  double ahead = path_ahead(path, from.u, to.u), length = fmin(ahead, path_period(path) - ahead);
  if (path != chamber_path(chamber, to.piece) || length < NEAR_WALL * chamber->size)
    return node_fail(port_node(study, number, "to"), error, "the ends of a port must lie apart on one wall");
  port.wall = chamber_piece(chamber, from.piece)->wall;
  port.from = ahead == length ? from.u : to.u;
  port.to = port.from + length;
  g_array_append_val(ports, port);
  return TRUE;
}

static gboolean ports_overlap(const Chamber *chamber, const Port *a, const Port *b) {
  const Path *path = chamber->walls->pdata[a->wall];
  double apart = fabs(remainder((a->from + a->to - b->from - b->to) / 2, path_period(path)));
  return a->wall == b->wall && apart < (a->to - a->from + b->to - b->from) / 2 - 1e-7 * path_period(path);
}

static GArray *place_ports(HsStudy *study, GPtrArray *walls, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  g_autoptr(Chamber) chamber = chamber_new(walls, section->walls.length > 0, NULL);
  g_autoptr(GArray) ports = g_array_new(FALSE, FALSE, sizeof(Port));
  HsSetup setup = {.study = study, .instance = study->port_owner};
  for (int k = 0; k < section->ports.length; k++) {
    PortRecord *record = (PortRecord *)section->ports.items + k;
    g_autofree char *key = g_strdup_printf("ports.%d.%s", k, record->flux ? "flux" : "pressure");
    if (!place_port(study, chamber, k, ports, error) || !(record->formula = hs_setup_formula(&setup, key, "t", error)))
      return NULL;
    for (guint other = 0; other + 1 < ports->len; other++)
      if (ports_overlap(chamber, &g_array_index(ports, Port, other), &g_array_index(ports, Port, ports->len - 1))) {
        node_fail(port_node(study, k, "from"), error, "this port overlaps port %d",
                  g_array_index(ports, Port, other).number);
        return NULL;
      }
  }
  return g_steal_pointer(&ports);
}

/* Formulas and capabilities are asked for by plugins, so the chamber poses as one. */
static void add_port_owner(HsStudy *study) {
  static const HsPlugin chamber = {.kind = HS_SHAPE, .name = "chamber", .parameters = CHAMBER_PARAMETERS};
  Instance owner = {.plugin = &chamber,
                    .self = g_memdup2(&study->settings.chamber, sizeof(ChamberSection)),
                    .node = node_nearest(study->root, "chamber")};
  g_ptr_array_add(study->instances, study->port_owner = g_memdup2(&owner, sizeof owner));
}

static gboolean check_section(HsStudy *study, gboolean has_walls, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  const HsPlugin *scheme = study->settings.scheme->plugin;
  unsigned needed = (has_walls ? HS_WALLS : 0) | (section->holes ? HS_TRAPPED_HOLES : 0);
  unsigned missing = needed & ~((const HsSchemeOps *)scheme->operations)->honours;
  study->capabilities |= needed;
  if (missing)
    return node_fail(node_nearest(study->root, "chamber"), error,
                     "the chamber needs %s, which the scheme '%s' does not honour",
                     missing & HS_WALLS ? "walls" : "trapped holes", scheme->name);
  if (section->fluid == FLUID_OUTSIDE && !section->walls.length)
    return node_fail(node_nearest(study->root, "chamber.fluid"), error,
                     "a fluid outside the shape needs chamber.walls to bound it");
  return !has_walls || study->settings.mesh.motion != MOTION_FLUID ||
         node_fail(node_nearest(study->root, "mesh.motion"), error,
                   "nodes cannot follow the flow along walls that stay; leave out mesh.motion");
}

gboolean study_make_chamber(HsStudy *study, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  gboolean has_walls = section->walls.length || section->obstacles.length;
  if (!check_section(study, has_walls, error))
    return FALSE;
  if (!has_walls && !section->holes && !section->ports.length)
    return TRUE;
  g_autoptr(GPtrArray) walls = build_walls(study, error);
  if (walls && has_walls && walls->len == 0)
    return node_fail(node_nearest(study->root, "chamber.obstacles"), error, "the obstacles leave no chamber");
  add_port_owner(study);
  g_autoptr(GArray) ports = walls ? place_ports(study, walls, error) : NULL;
  if (!ports)
    return FALSE;
  study->chamber = chamber_new(walls, section->walls.length > 0, ports);
  study->chamber->traps_air = section->holes;
  study->arcs = clip(study->chamber, study->outline, section->fluid == FLUID_OUTSIDE, &study->wet);
  g_autoptr(GPtrArray) loops = arcs_close(study->arcs, study->chamber, study->wet);
  return loops->len > 0 || node_fail(node_nearest(study->root, "shape"), error, "there is no fluid in the chamber");
}

double study_free_length(const HsStudy *study) {
  double length = 0;
  for (guint k = 0; k < study->arcs->len; k++)
    length += g_array_index(study->arcs, Arc, k).to - g_array_index(study->arcs, Arc, k).from;
  return length;
}

gboolean study_check_ports(const HsStudy *study, GError **error) {
  const HsRim *rim = study->rim;
  int n_ports = study->settings.chamber.ports.length;
  g_autofree gboolean *wet = g_new0(gboolean, n_ports + 1);
  for (int i = 0; n_ports && i < rim->n_nodes; i++) {
    int piece = MAX(rim->walls->piece[i], rim->walls->piece[rim->previous[i]]),
        port = piece < 0 ? -1 : chamber_piece(study->chamber, piece)->port;
    if (port >= 0 && hs_rim_is_contact(rim, i))
      return node_fail(port_node(study, port, "from"), error,
                       "the free rim meets this port at (%.6g, %.6g); a port must be all wet or all dry", rim->x[i].x,
                       rim->x[i].y);
    if (port >= 0)
      wet[port] = TRUE;
  }
  for (int port = 0; port < n_ports; port++) {
    const PortRecord *record = (const PortRecord *)study->settings.chamber.ports.items + port;
    if (!wet[port] && g_strcmp0(record->pressure, "0") != 0)
      return node_fail(port_node(study, port, "from"), error,
                       "the fluid does not wet this port, and a dry one can only be a vent, with pressure: 0; to push "
                       "air in, draw fluid out at "
                       "another port, or put an injection in trapped air");
  }
  return TRUE;
}
