#include "chamber/channel.h"

/* The path runs along the right side, the front end, the left side and the rear end. */
static Path *channel_path(const Channel *channel) {
  double rear = channel_rear(channel), front = channel_front(channel);
  const HsVec2 corners[] = {channel_point(channel, rear, channel->right), channel_point(channel, front, channel->right),
                            channel_point(channel, front, channel->left), channel_point(channel, rear, channel->left)};
  return path_new(spline_new(G_N_ELEMENTS(corners), corners, GIVEN_CORNER));
}

static GArray *place_ports(const Channel *channel, const Path *path) {
  GArray *ports = g_array_new(FALSE, FALSE, sizeof(Port));
  for (guint k = 0; k < channel->ports->len; k++) {
    EndPort end = g_array_index(channel->ports, EndPort, k);
    double from =
        end.is_in_front ? path->knots[1] + (end.right - channel->right) : path->knots[3] + (channel->left - end.left);
    Port port = {.from = from, .to = from + (end.left - end.right), .kind = end.kind, .number = end.number};
    g_array_append_val(ports, port);
  }
  return ports;
}

Chamber *channel_chamber(const Channel *channel) {
  g_autoptr(GPtrArray) walls = g_ptr_array_new_with_free_func((GDestroyNotify)path_unref);
  Path *path = channel_path(channel);
  g_ptr_array_add(walls, path);
  g_autoptr(GArray) ports = place_ports(channel, path);
  Chamber *chamber = chamber_new(walls, TRUE, ports);
  chamber->channel = *channel;
  chamber->traps_air = channel->traps_air;
  g_array_ref(channel->ports);
  for (guint k = 0; k < chamber->sections->len; k++) {
    WallSection *section = &g_array_index(chamber->sections, WallSection, k);
    double middle = (section->from + section->to) / 2, length = section->to - section->from;
    section->is_moving_end = fabs(hs_dot(path_tangent(path, middle), channel->axis)) < 0.5;
    SizeSource source = {.place = path_point(path, middle),
                         .radius = length / 2,
                         .size = fmin(length, EDGE_OVER_WIDTH * channel_width(channel))};
    g_array_append_val(chamber->sources, source);
  }
  return chamber;
}

/* A contact point lies on a side if it is within this fraction of the width from it. */
static const double ON_SIDE = 1e-6;

double channel_cut(const Channel *channel, const HsRim *rim) {
  for (int i = 0; channel->has_finger && i < rim->n_nodes; i++) {
    double across = hs_cross(channel->axis, rim->x[i]);
    if (hs_rim_is_contact(rim, i) &&
        fmin(across - channel->right, channel->left - across) > ON_SIDE * channel_width(channel))
      return hs_dot(rim->x[i], channel->axis);
  }
  return -INFINITY;
}
