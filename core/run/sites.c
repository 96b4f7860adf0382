#include "run/sites.h"

/* Along with a gap or neck that has closed go those that are within this factor of it, so that a symmetric shape
 * changes symmetrically. */
static const double ALL_BUT_CLOSED = 1.2;

GArray *sites_find(const HsState *state, const HsState *before, const Clearance *clearance, Across across) {
  const HsRim *rim = state_rim(state);
  Limit limit = study_closure(state->study, rim).limits[across];
  GArray *sites = g_array_new(FALSE, FALSE, sizeof(Gap));
  if (clearance->narrowest[across].width >= limit.width)
    return sites;
  g_autofree Gap *now = g_new(Gap, rim->n_nodes), *earlier = g_new(Gap, rim->n_nodes);
  rim_narrows(rim, across, limit, now);
  rim_narrows(state_rim(before), across, limit, earlier);
  gboolean closed = FALSE;
  for (int i = 0; i < rim->n_nodes; i++) {
    int previous = rim->previous[i], next = rim->next[i];
    double width = now[i].width;
    if (width < ALL_BUT_CLOSED * limit.width && width <= fmin(now[previous].width, now[next].width) &&
        width < fmin(earlier[i].width, fmin(earlier[previous].width, earlier[next].width))) {
      g_array_append_val(sites, now[i]);
      closed |= width < limit.width;
    }
  }
  return g_array_set_size(sites, closed ? sites->len : 0);
}

gboolean sites_find_again(const HsState *state, Across across, Gap *site) {
  const HsRim *rim = state_rim(state);
  g_autofree Gap *narrows = g_new(Gap, rim->n_nodes);
  rim_narrows(rim, across, study_closure(state->study, rim).limits[across], narrows);
  HsVec2 place = site->place;
  site->width = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    if (narrows[i].width < site->width && hs_distance(narrows[i].place, place) < narrows[i].spacing)
      *site = narrows[i];
  return isfinite(site->width);
}

/* A contact point always passes a corner, and fluid that may attach to a wall may leave it again. */
SiteFate site_fate(const HsStudy *study, Across across, Gap site) {
  const TopologySection *topology = &study->settings.topology;
  gboolean goes_on = across == ACROSS_FLUID
                         ? topology->pinch_off
                         : topology->contact || (across >= ALONG_WET_WALL && (site.far < 0 || topology->pinch_off));
  return site.at_port ? SITE_AT_PORT : goes_on ? SITE_GOES_ON : SITE_STOPS;
}
