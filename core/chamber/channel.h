/* With chamber.follow, the chamber is a stretch of an endless straight channel. Its two ends move along the channel,
 * and each state has the chamber of its own instant, so that all positions stay those of the laboratory. */
#pragma once

#include "chamber/chamber.h"

/* The chamber of a channel. Channels that differ only in their `travel` have the same sections and parameters. */
Chamber *channel_chamber(const Channel *channel);

static inline double channel_width(const Channel *channel) { return channel->left - channel->right; }

/* The present positions of the ends. */
static inline double channel_front(const Channel *channel) { return channel->front + channel->travel; }
static inline double channel_rear(const Channel *channel) { return channel->rear - channel->tail + channel->travel; }

/* The position of the rear end if a rim crosses that end, and else minus infinity. The rim may have been read from a
 * frame, and the channel may be that of any instant. */
double channel_cut(const Channel *channel, const HsRim *rim);

static inline HsVec2 channel_point(const Channel *channel, double along, double across) {
  return hs_add_scaled(hs_scale(along, channel->axis), across, hs_left(channel->axis));
}

/* Whether the ends lie within a billion widths of the origin, beyond which rounding would blur the channel's shape. */
static inline gboolean channel_is_sound(const Channel *channel) {
  return fabs(channel_front(channel)) + fabs(channel_rear(channel)) < 1e9 * channel_width(channel);
}
