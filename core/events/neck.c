#include "events/neck.h"

#include "adaptation/indicators.h"
#include "chamber/nearest.h"
#include "events/approach.h"
#include "events/sites.h"
#include "rim/rim.h"
#include "state/state.h"

/* A halving of the width is a speed-up if it is this many times quicker than the one before. */
static const double LEAST_SPEED_UP = 1.25;
/* Only a neck that is thinner than this many radii can count as pinched off. */
static const double COLLAPSING_WIDTH = 0.02;
/* A collapsing neck has pinched off when all further halvings together would take less than this fraction of the time
 * for which it has thinned. */
static const double TIME_TO_COLLAPSE = 0.01;
/* The study's accuracy times this replaces TIME_TO_COLLAPSE, if it is less. */
static const double TIME_OVER_ACCURACY = 1e4;

static void note_width(NeckHistory *history, double width, double time) {
  if (width > history->width)
    *history = (NeckHistory){.start = time, .width = isfinite(width) ? width : 0, .time = time};
  if (width > history->width / 2)
    return;
  double halving_time = (time - history->time) / log2(history->width / width),
         speed_up = history->halving_time / halving_time;
  *history = (NeckHistory){.start = history->start,
                           .width = width,
                           .time = time,
                           .halving_time = halving_time,
                           .speed_up = speed_up,
                           .n_speed_ups = speed_up > LEAST_SPEED_UP ? history->n_speed_ups + 1 : 0};
}

/* A neck is collapsing after this many speed-ups in a row. */
enum { SPEED_UPS_IN_COLLAPSE = 2 };

/* A film between the rim and a wall does not count as a neck. */
gboolean neck_follow(NeckHistory *history, const AcceptedStep *step, const HsIndicators *indicators, GError **error) {
  const HsState *state = step->state;
  const HsRim *rim = state_rim(state);
  int node = 0;
  double width = narrowest_of(rim, indicators->neck, &node);
  note_width(history, width, state->time);
  if (state->model->topology.pinch_off || history->n_speed_ups < SPEED_UPS_IN_COLLAPSE ||
      approach_is_slowing(&step->approaches->of[NECK]) || history->time != state->time ||
      width > COLLAPSING_WIDTH * hs_rim_radius(rim))
    return TRUE;
  double remaining = history->halving_time / (history->speed_up - 1);
  HsVec2 inward = hs_unit(hs_left(hs_sub(rim->x[rim->next[node]], rim->x[rim->previous[node]])));
  Narrowing neck = {.width = width,
                    .spacing = rim_quadratic_spacing(rim, node),
                    .place = hs_add_scaled(rim->x[node], width / 2, inward)};
  if (remaining > fmin(TIME_TO_COLLAPSE, TIME_OVER_ACCURACY * state->model->topology.accuracy) *
                      (state->time - history->start) ||
      !is_resolved_neck(rim, neck) || chamber_nearest(rim_chamber(rim), neck.place).depth < width)
    return TRUE;
  *step->event = (Event){.kind = "pinch-off", .place = neck.place};
  return hs_fail(error, HS_ERROR_STOPPED,
                 "pinch-off at (%.6g, %.6g): the neck is %.3g wide and thins ever faster, so that it closes within a "
                 "further time of about %.2g" SPLITTING_ADVICE,
                 neck.place.x, neck.place.y, width, remaining);
}

void neck_archive(NeckHistory *history, Archive *archive) {
  archive_real(archive, "neck.start", &history->start, OPTIONAL_KEY);
  archive_real(archive, "neck.width", &history->width, OPTIONAL_KEY);
  archive_real(archive, "neck.time", &history->time, OPTIONAL_KEY);
  archive_real(archive, "neck.halving_time", &history->halving_time, OPTIONAL_KEY);
  archive_real(archive, "neck.speed_up", &history->speed_up, OPTIONAL_KEY);
  archive_integer(archive, "neck.quickenings", &history->n_speed_ups, OPTIONAL_KEY);
}
