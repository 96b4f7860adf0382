#include "events/sites.h"

#include "state/state.h"

/* Once one narrowing has closed, all that are within this factor of the threshold count as closed too, so that a
 * symmetric shape changes symmetrically. */
static const double NEARLY_CLOSED = 1.2;

GArray *sites_find(const AcceptedStep *step, NarrowingKind kind) {
  const HsState *state = step->state;
  const HsRim *rim = state_rim(state);
  Threshold limit = thresholds_for(&state->model->topology, rim).limits[kind];
  GArray *sites = g_array_new(FALSE, FALSE, sizeof(Narrowing));
  if (step->clearance->narrowest[kind].width >= limit.width)
    return sites;
  g_autofree Narrowing *now = g_new(Narrowing, rim->n_nodes), *earlier = g_new(Narrowing, rim->n_nodes);
  rim_narrowings(rim, kind, limit, now);
  rim_narrowings(state_rim(step->before), kind, limit, earlier);
  gboolean closed = FALSE;
  for (int i = 0; i < rim->n_nodes; i++) {
    int previous = rim->previous[i], next = rim->next[i];
    double width = now[i].width;
    if (width < NEARLY_CLOSED * limit.width && width <= fmin(now[previous].width, now[next].width) &&
        width < fmin(earlier[i].width, fmin(earlier[previous].width, earlier[next].width))) {
      g_array_append_val(sites, now[i]);
      closed |= width < limit.width;
    }
  }
  return g_array_set_size(sites, closed ? sites->len : 0);
}

gboolean sites_find_again(const HsState *state, NarrowingKind kind, Narrowing *site) {
  const HsRim *rim = state_rim(state);
  g_autofree Narrowing *narrowings = g_new(Narrowing, rim->n_nodes);
  rim_narrowings(rim, kind, thresholds_for(&state->model->topology, rim).limits[kind], narrowings);
  HsVec2 place = site->place;
  site->width = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    if (narrowings[i].width < site->width && hs_distance(narrowings[i].place, place) < narrowings[i].spacing)
      *site = narrowings[i];
  return isfinite(site->width);
}

/* A contact point always passes a corner, and fluid that may attach to a wall may leave it again. */
SiteAction site_action(const TopologyRules *topology, NarrowingKind kind, Narrowing site) {
  gboolean goes_on = kind == NECK ? topology->pinch_off
                                  : topology->contact || (kind >= WET_WALL && (site.far < 0 || topology->pinch_off));
  return site.at_port ? SITE_AT_PORT : goes_on ? SITE_GOES_ON : SITE_STOPS;
}

/* The rim is smooth if its zigzag is below the contact distance, or below this fraction of the spacing. */
static const double SMOOTH_ZIGZAG = 0.005;

/* A closed neck is resolved if the spacing there is at most this many times its width. */
static const double SPACING_OVER_NECK = 3;
/* A zigzag is sought on both sides of a narrowing, up to this many node spacings from it. */
static const double ZIGZAG_SEARCH_SPACINGS = 2;

gboolean is_smooth_around(const HsRim *rim, Narrowing narrowing) {
  for (int i = 0; i < rim->n_nodes; i++) {
    double spacing = hs_rim_resolution(rim, i);
    if (hs_distance(rim->x[i], narrowing.place) < ZIGZAG_SEARCH_SPACINGS * spacing &&
        hs_rim_zigzag(rim, i) > fmax(CONTACT_DISTANCE * hs_rim_radius(rim), SMOOTH_ZIGZAG * spacing))
      return FALSE;
  }
  return TRUE;
}

gboolean is_resolved_neck(const HsRim *rim, Narrowing neck) {
  return neck.spacing <= SPACING_OVER_NECK * neck.width && is_smooth_around(rim, neck);
}
