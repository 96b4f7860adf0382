#include "adaptation/ends.h"

#include "chamber/channel.h"
#include "element/element.h"
#include "rim/rim.h"
#include "state/state.h"

/* The accuracy that is assumed for a study that asks for none. */
static const double USUAL_ACCURACY = 1e-2;
/* A fault is warned of once its effect may be this many times the accuracy. */
static const double WARNED_OVER_ACCURACY = 10;

static gboolean is_on_end(const HsRim *rim, int node) {
  return rim->kind[node] != HS_RIM_FREE &&
         chamber_section(rim_chamber(rim), rim_wall_section(rim, node))->is_moving_end;
}

/* The slowest disturbance of the flow dies out as exp(-pi d / W) over the distance d, in a channel of width W. An end
 * reflects it, and so changes the flow at the rim by the square of that, times the square of the share of the width
 * that the rim spans. */
static void check_distances(const HsState *state, double accuracy, HsLog *warnings) {
  const HsRim *rim = state_rim(state);
  const Channel *channel = &rim_chamber(rim)->channel;
  double middle = (channel_rear(channel) + channel_front(channel)) / 2, foremost = -INFINITY, rearmost = INFINITY,
         left = -INFINITY, right = INFINITY;
  gboolean is_wet[2] = {FALSE, FALSE};
  for (int i = 0; i < rim->n_nodes; i++) {
    double x = hs_dot(rim->x[i], channel->axis);
    is_wet[x > middle] |= is_on_end(rim, i);
    if (!hs_rim_is_free(rim, i))
      continue;
    foremost = fmax(foremost, x);
    rearmost = fmin(rearmost, x);
    left = fmax(left, hs_cross(channel->axis, rim->x[i]));
    right = fmin(right, hs_cross(channel->axis, rim->x[i]));
  }
  double room = fmin(is_wet[1] ? channel_front(channel) - foremost : INFINITY,
                     is_wet[0] && !channel->has_finger ? rearmost - channel_rear(channel) : INFINITY);
  double width = channel_width(channel),
         needed = width * log(pow((left - right) / width, 2) / (WARNED_OVER_ACCURACY * accuracy)) / (2 * G_PI);
  if (room < needed)
    hs_warn(warnings, "channel",
            "at t = %.6g the rim is only %.2g from an end of the channel, which may change its motion by more than the "
            "accuracy; unless that end is meant to be so near, give a longer channel, with %.2g to spare",
            state->time, room, needed);
}

/* The largest slope along the axis that a field has on the end which advances, times the channel's width. */
static double change_at_leading_end(const HsState *state, int field) {
  const HsMesh *mesh = &state->mesh->view;
  const Channel *channel = &rim_chamber(&mesh->rim)->channel;
  double middle = (channel_rear(channel) + channel_front(channel)) / 2, largest = 0;
  gboolean goes_forwards = hs_dot(state->drop_velocity[mesh->n_drops], channel->axis) > 0;
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 0; a < 3; a++) {
      int i = hs_mesh_cell(mesh, c)[a];
      if (i >= mesh->rim.n_nodes || !is_on_end(&mesh->rim, i) ||
          (hs_dot(mesh->x[i], channel->axis) > middle) != goes_forwards)
        continue;
      HsVec2 gradients[MAX_NODES_PADDED];
      cell_nodal_gradients(mesh, c, state->fields[field], gradients);
      largest = fmax(largest, fabs(hs_dot(gradients[a], channel->axis)) * channel_width(channel));
    }
  return largest;
}

/* The fluid that an end moves into is taken to have the values that each field has at that end. */
static void check_fields(const HsState *state, double accuracy, HsLog *log) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    if (state_field_support(state, f) == IN_BULK &&
        change_at_leading_end(state, f) > WARNED_OVER_ACCURACY * accuracy * state_field_scale(state, f))
      hs_warn(
          log, "channel fields",
          "at t = %.6g the field '%s' varies along the channel at the end that leads, and the fluid beyond that end "
          "is taken to have the value there; give a longer channel, or leave out chamber.follow",
          state->time, hs_state_field_name(state, f));
}

void ends_check(const HsState *state, const HsGoal *goal, HsLog *log) {
  if (!chamber_follows(rim_chamber(state_rim(state))))
    return;
  check_distances(state, isnan(goal->accuracy) ? USUAL_ACCURACY : goal->accuracy, log);
  check_fields(state, isnan(goal->field_accuracy) ? USUAL_ACCURACY : goal->field_accuracy, log);
}
