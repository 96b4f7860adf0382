#include "model/thresholds.h"

/* The detour (see Threshold) for a narrowing that is cut or bridged. It can be smaller than DETOUR_TO_TOUCH, because
 * the surgery fills any pocket behind the narrowing that is too small to become a loop. */
static const double DETOUR_TO_RECONNECT = 10;
/* A contact point must reach a corner before the rim beside it counts as touching the next wall. The threshold for
 * reaching a corner is that for bridging an air gap divided by this. */
static const double CORNER_MARGIN = 4;
/* The threshold for reaching a corner is at least this many contact distances. */
static const double LEAST_CORNER_OVER_CONTACT = 2;

Thresholds thresholds_for(const TopologyRules *topology, const HsRim *rim) {
  double radius = hs_rim_radius(rim), contact = CONTACT_DISTANCE * radius;
  Threshold air_gap = {.width = topology->closed_gap * radius, .least_arc_ratio = DETOUR_TO_TOUCH},
            cut = {.width = topology->width, .least_arc_ratio = DETOUR_TO_RECONNECT};
  Threshold neck = {.width = topology->closed_neck * radius, .least_arc_ratio = DETOUR_TO_TOUCH};
  Threshold bridge = {.width = AIR_GAP_OVER_WIDTH * cut.width, .least_arc_ratio = DETOUR_TO_RECONNECT};
  Thresholds thresholds = {
      .limits = {[NECK] = topology->pinch_off ? cut : neck, [AIR_GAP] = topology->contact ? bridge : air_gap}};
  /* A film and its mirror image in the wall make a neck of twice the film's width. */
  thresholds.limits[WALL_FILM] = thresholds.limits[WET_WALL] =
      (Threshold){.width = topology->wall_width / 2, .least_arc_ratio = cut.least_arc_ratio};
  thresholds.limits[DRY_WALL] = (Threshold){
      .width = fmax(AIR_GAP_OVER_WIDTH * topology->wall_width / CORNER_MARGIN, LEAST_CORNER_OVER_CONTACT * contact)};
  return thresholds;
}
