#include "model/thresholds.h"

/* Where the run goes on, a smaller detour will do: a pocket behind the gap that is too small for a loop is filled. */
static const double DETOUR_TO_RECONNECT = 10;

/* A long thread costs nodes in proportion to its length over its width. In a run that stops, it is therefore followed
 * down to the width of a contact only where the accuracy asks for that. */
Thresholds thresholds_for(const TopologyRules *topology, const HsRim *rim) {

  double contact = CONTACT_DISTANCE * hs_rim_radius(rim);
  Threshold gap = {.width = contact, .detour = DETOUR_TO_TOUCH},
            cut = {.width = topology->width, .detour = DETOUR_TO_RECONNECT};
  Threshold neck = {.width = contact * fmin(fmax(1000 * topology->accuracy / CONTACT_DISTANCE, 1), 10),
                    .detour = DETOUR_TO_TOUCH};
  Threshold bridge = {.width = AIR_GAP_OVER_WIDTH * cut.width, .detour = DETOUR_TO_RECONNECT};
  Thresholds thresholds = {
      .limits = {[NECK] = topology->pinch_off ? cut : neck, [AIR_GAP] = topology->contact ? bridge : gap}};
  /* With its mirror image in the wall, a film is a neck. */
  thresholds.limits[WALL_FILM] = thresholds.limits[WET_WALL] =
      (Threshold){.width = topology->wall_width / 2, .detour = cut.detour};
  /* A contact point must reach a corner before the rim beside it counts as touching the next wall. */
  thresholds.limits[DRY_WALL] = (Threshold){.width = fmax(AIR_GAP_OVER_WIDTH * topology->wall_width / 4, 2 * contact)};
  return thresholds;
}
