#include "study/ports.h"

#include "chamber/nearest.h"
#include "rim/rim.h"
#include "study/study.h"

/* The end of a port may be this fraction of the chamber's size off its wall. */
static const double NEAR_WALL = 1e-3;

static const Node *port_node(const HsStudy *study, int number, const char *member) {
  g_autofree char *key = g_strdup_printf("chamber.ports.%d.%s", number, member);
  return study_node(study, key);
}

/* On a traced wall, the end of a port may be this many times the precision of the tracing off the wall, or away from
 * the corner that it is meant to be. */
static const double NEAR_TRACED_WALL = 1.5;

/* The parameter of a corner within `reach` of the point, or else the point's own. */
static double snap_to_corner(const Chamber *chamber, WallPoint point, double reach) {
  const WallSection *section = chamber_section(chamber, point.section);
  const Path *path = chamber_path(chamber, point.section);
  double to_start = hs_distance(point.x, path_point(path, section->from)),
         to_end = hs_distance(point.x, path_point(path, section->to));
  return section->is_closed || fmin(to_start, to_end) >= reach ? point.u
         : to_start < to_end                                   ? section->from
                                                               : section->to;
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
    if (path_swept_area(chamber->walls->pdata[port.wall], port.to) > 0)
      g_array_append_val(ports, port);
  }
  if (isnan(record->from.x))
    return TRUE;
  WallPoint from = chamber_nearest(chamber, record->from), to = chamber_nearest(chamber, record->to);
  gboolean from_is_off = fabs(from.depth) > fabs(to.depth);
  WallPoint worse = from_is_off ? from : to;
  double reach = NEAR_TRACED_WALL * study->domain.wall_precision;
  if (fabs(worse.depth) > fmax(NEAR_WALL * chamber->size, reach))
    return node_fail(port_node(study, number, from_is_off ? "from" : "to"), error,
                     "this end of the port is not on a wall; the nearest is at (%.6g, %.6g)", worse.x.x, worse.x.y);
  const Path *path = chamber_path(chamber, from.section);
  from.u = snap_to_corner(chamber, from, reach);
  to.u = snap_to_corner(chamber, to, reach);
  double ahead = path_ahead(path, from.u, to.u), length = fmin(ahead, path_period(path) - ahead);
  if (path != chamber_path(chamber, to.section) || length < NEAR_WALL * chamber->size)
    return node_fail(port_node(study, number, "to"), error, "the ends of a port must lie apart on one wall");
  port.wall = chamber_section(chamber, from.section)->wall;
  port.from = ahead == length ? from.u : to.u;
  port.to = port.from + length;
  g_array_append_val(ports, port);
  return TRUE;
}

/* Two ports may overlap by this fraction of the wall's length, so that rounding does not refuse ports that just
 * touch. */
static const double OVERLAP_TOLERANCE = 1e-7;

static gboolean ports_overlap(const Chamber *chamber, const Port *a, const Port *b) {
  const Path *path = chamber->walls->pdata[a->wall];
  double apart = fabs(remainder((a->from + a->to - b->from - b->to) / 2, path_period(path)));
  return a->wall == b->wall && apart < (a->to - a->from + b->to - b->from) / 2 - OVERLAP_TOLERANCE * path_period(path);
}

/* Every formula is owned by a plugin instance, so the chamber is made to pose as one for the formulas of its ports. */
static Instance *add_port_owner(HsStudy *study) {
  static const HsPlugin chamber = {
      .kind = HS_SHAPE, .name = "chamber", .parameters = CHAMBER_PARAMETERS, .orders = HS_ALL_ORDERS};
  return configuration_add_instance(&study->config, &chamber,
                                    g_memdup2(&study->settings.chamber, sizeof(ChamberSection)),
                                    study_node(study, "chamber"));
}

GArray *study_place_ports(HsStudy *study, GPtrArray *walls, GError **error) {
  const ChamberSection *section = &study->settings.chamber;
  g_autoptr(Chamber) chamber = chamber_new(walls, section->walls.length > 0, NULL);
  g_autoptr(GArray) ports = g_array_new(FALSE, FALSE, sizeof(Port));
  HsSetup setup = study_setup(study, add_port_owner(study));
  for (int k = 0; k < section->ports.length; k++) {
    const PortRecord *record = (const PortRecord *)section->ports.items + k;
    g_autofree char *key = g_strdup_printf("ports.%d.%s", k, record->flux ? "flux" : "pressure");
    PortLaw law = {.is_pressure = record->pressure != NULL};
    if (!place_port(study, chamber, k, ports, error) || !(law.formula = hs_setup_formula(&setup, key, "t", error)))
      return NULL;
    g_array_append_val(study->model.ports, law);
    for (guint other = 0; other + 1 < ports->len; other++)
      if (ports_overlap(chamber, &g_array_index(ports, Port, other), &g_array_index(ports, Port, ports->len - 1))) {
        node_fail(port_node(study, k, "from"), error, "this port overlaps port %d",
                  g_array_index(ports, Port, other).number);
        return NULL;
      }
  }
  return g_steal_pointer(&ports);
}

static double no_pressure(gpointer self, const double *variables) { return 0; }

int study_add_far_port(HsStudy *study) {
  HsSetup setup = study_setup(study, add_port_owner(study));
  PortLaw law = {.formula = hs_setup_function(&setup, "", no_pressure, NULL), .is_pressure = TRUE};
  return (int)g_array_append_val(study->model.ports, law)->len - 1;
}

gboolean study_check_ports(const HsStudy *study, GError **error) {
  const HsRim *rim = study->domain.rim;
  int n_ports = study->settings.chamber.ports.length;
  g_autofree gboolean *wet = g_new0(gboolean, n_ports + 1);
  for (int i = 0; n_ports && i < rim->n_nodes; i++) {
    int section = MAX(rim_wall_section(rim, i), rim_wall_section(rim, rim->previous[i])),
        port = section < 0 ? -1 : chamber_section(study->domain.chamber, section)->port;
    if (port >= 0 && hs_rim_is_contact(rim, i))
      return node_fail(port_node(study, port, "from"), error,
                       "the free rim meets this port at (%.6g, %.6g); a port must be all wet or all dry", rim->x[i].x,
                       rim->x[i].y);
    if (port >= 0 && port < n_ports)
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
