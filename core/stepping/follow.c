#include "stepping/follow.h"

#include "chamber/channel.h"
#include "element/edge.h"
#include "model/gap.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "state/state.h"

#include <string.h>

/* The position of a finger is the logarithm of the integral of exp(x / l) over the air, times l, where x runs along the
 * channel. That is a smooth stand-in for the position of its tip. The length l is the channel's width over this. */
static const double WIDTH_OVER_REACH = 4;

/* The position of bubbles, or of drops, is their centroid. */
HsVec2 *follow_position_gradient(const HsRim *rim) {
  const Channel *channel = &rim_chamber(rim)->channel;
  HsVec2 *gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, gradient);
  double tip = -INFINITY, area = 0, moment = 0, of_translation = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    double x = hs_dot(rim->x[i], channel->axis) - channel_front(channel);
    gradient[i] = hs_rim_is_free(rim, i) ? gradient[i] : hs_vec2(0, 0);
    tip = hs_rim_is_free(rim, i) ? fmax(tip, x) : tip;
    area += x * hs_dot(gradient[i], channel->axis);
    moment += x * x / 2 * hs_dot(gradient[i], channel->axis);
  }
  for (int i = 0; i < rim->n_nodes; i++) {
    double x = hs_dot(rim->x[i], channel->axis) - channel_front(channel);
    if (hs_rim_is_free(rim, i))
      gradient[i] =
          hs_scale(channel->has_finger ? exp((x - tip) * WIDTH_OVER_REACH / channel_width(channel)) : x - moment / area,
                   gradient[i]);
    of_translation += hs_dot(gradient[i], channel->axis);
  }
  for (int i = 0; of_translation != 0 && i < rim->n_nodes; i++)
    gradient[i] = hs_scale(1 / of_translation, gradient[i]);
  return gradient;
}

static void measure_end_inflow(const HsStep *step, HsForcing *forcing) {
  const HsRim *rim = &step->mesh->rim;
  g_autoptr(GapProfile) gap = gap_profile_new(step->state->model, step->time + step->dt);
  memset(forcing->end_inflow, 0, rim->n_nodes * sizeof(double));
  for (int e = 0; e < rim->n_edges; e++) {
    int section = rim_wall_section(rim, rim->order * e);
    if (section < 0 || !chamber_section(rim_chamber(rim), section)->is_moving_end)
      continue;
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; k < edge.n_points; k++)
      for (int a = 0; a < edge.n_nodes; a++)
        forcing->end_inflow[edge.nodes[a]] +=
            edge.weight[k] * edge.basis[k][a] * hs_dot(forcing->end_velocity, edge.normal[k]) *
            (gap ? gap->at(gap, edge_vector(&edge, k, rim->x)) / forcing->gap[edge.nodes[a]] : 1);
  }
}

/* Slides the nodes of an arc along it, until its contact point on an end has no velocity along the axis. */
static void slide_arc(const HsRim *rim, int contact, const HsVec2 *normals, HsVec2 *velocity) {
  HsVec2 axis = rim_chamber(rim)->channel.axis;
  double speed = -hs_dot(velocity[contact], axis) / hs_dot(hs_left(normals[contact]), axis);
  g_autofree double *nearness = contact_nearness(rim, contact);
  for (int i = 0; i < rim->n_nodes; i++)
    velocity[i] = hs_add_scaled(velocity[i], speed * nearness[i], hs_left(normals[i]));
}

void follow_rim(const HsStep *step, HsForcing *forcing, HsVec2 *rim_velocity) {
  const HsRim *rim = &step->mesh->rim;
  if (!chamber_follows(rim_chamber(rim)))
    return;
  g_autofree HsVec2 *gradient = follow_position_gradient(rim), *normals = g_new(HsVec2, rim->n_nodes);
  double speed = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    speed += hs_dot(gradient[i], rim_velocity[i]);
  forcing->end_velocity = hs_scale(speed, rim_chamber(rim)->channel.axis);
  measure_end_inflow(step, forcing);
  for (int i = 0; i < rim->n_nodes; i++)
    rim_velocity[i] = hs_sub(rim_velocity[i], forcing->end_velocity);
  hs_rim_normals(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++)
    if (contact_is_on_moving_end(rim, i))
      slide_arc(rim, i, normals, rim_velocity);
}

/* A step takes the sliding explicitly, and only tension damps the short waves. On sides that slide at the speed U,
 * steps were measured to be stable up to about 5 sqrt(M sigma / U^3). This factor replaces the 5, to leave a margin. */
static const double STABLE_SLIDING = 3.5;

double follow_advisable_step(const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  double least = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    if (contact_is_on_moving_end(rim, i))
      least = fmin(least, step->forcing->mobility[i] * step->surface_tension * step->forcing->tension[i]);
  double limit = STABLE_SLIDING * sqrt(least / pow(hs_norm(step->forcing->end_velocity), 3));
  return isfinite(limit) ? limit : 0;
}
