/* The widths at which gaps and necks count as closed. */
#include "study/study.h"

/* A width must be at least this many equivalent radii, or the steps that follow a cut are lost in the time's rounding.
 */
static const double LEAST_WIDTH = 2e-4;
/* Where the run goes on, a smaller detour will do: a pocket behind the gap that is too small for a loop is filled. */
static const double DETOUR_TO_RECONNECT = 10;

static double smallest_radius(const HsRim *rim) {
  double least = INFINITY;
  for (int l = 0; l < rim->n_loops; l++)
    least = fmin(least, hs_rim_loop_radius(rim, l));
  return least;
}

/* A cut moves an area of about width^(3/2), and its error falls a little faster than that. */
double study_default_width(const HsStudy *study) {
  const HsRim *rim = study->rim;
  int n_drops = 0;
  for (int l = 0; l < rim->n_loops; l++)
    n_drops += hs_rim_loop_area(rim, l) > 0;
  double width = study_adapts_mesh(study)
                     ? 0.5 * pow(fmin(study->settings.accuracy, 1e-3), 0.4) * hs_rim_radius(rim) / sqrt(n_drops)
                     : rim_mean_spacing(rim) / 2;
  return fmax(fmin(width, smallest_radius(rim) / 4), LEAST_WIDTH * hs_rim_radius(rim));
}

gboolean study_derive_width(HsStudy *study, GError **error) {
  double *width = &study->settings.topology.width, least = LEAST_WIDTH * hs_rim_radius(study->rim);
  if (!study_has_width(study))
    return TRUE;
  if (isnan(*width))
    *width = study_default_width(study);
  const Node *place = node_nearest(study->root, "topology.width");
  if (*width < 0.99 * least)
    return node_fail(place, error, "topology.width is %g, and no mesh follows less than %.2g for a fluid of this size",
                     *width, least);
  return *width <= smallest_radius(study->rim) / 2 ||
         node_fail(place, error,
                   "topology.width is %g, and must be under half the radius of the smallest loop, which is %.3g",
                   *width, smallest_radius(study->rim));
}

/* A long thread costs nodes in proportion to its length over its width. In a run that stops, it is therefore followed
 * down to the width of a contact only where the accuracy asks for that. */
Closure study_closure(const HsStudy *study, const HsRim *rim) {
  const TopologySection *topology = &study->settings.topology;
  double contact = CONTACT_GAP * hs_rim_radius(rim);
  Limit gap = {.width = contact, .detour = DETOUR_TO_TOUCH},
        cut = {.width = topology->width, .detour = DETOUR_TO_RECONNECT};
  Limit neck = {.width = contact * fmin(fmax(1000 * study->settings.accuracy / CONTACT_GAP, 1), 10),
                .detour = DETOUR_TO_TOUCH};
  Limit bridge = {.width = GAP_OVER_WIDTH * cut.width, .detour = DETOUR_TO_RECONNECT};
  Closure closure = {
      .limits = {[ACROSS_FLUID] = topology->pinch_off ? cut : neck, [ACROSS_AIR] = topology->contact ? bridge : gap}};
  if (study_has_walls(study)) {
    /* With its mirror image in the wall, a film is a neck. */
    closure.limits[ACROSS_FILM] = closure.limits[ALONG_WET_WALL] =
        (Limit){.width = cut.width / 2, .detour = cut.detour};
    /* A contact point must reach a corner before the rim beside it counts as touching the next wall. */
    closure.limits[ALONG_DRY_WALL] = (Limit){.width = fmax(bridge.width / 4, 2 * contact)};
  }
  return closure;
}
