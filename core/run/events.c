#include "run/events.h"

#include "mesh/walls.h"
#include "run/health.h"
#include "run/sites.h"

#define GO_ON_SPLITTING "; to go on, set topology.pinch_off: split"

/* The fraction of its initial area at which a loop has vanished. */
static const double VANISHED = 1e-4;
/* A closed gap is resolved if the rim's zigzag there is below its width, or below this fraction of the spacing. */
static const double SMOOTH_ZIGZAG = 0.005;
/* A closed neck is resolved if the spacing there is at most this many times its width. */
static const double SPACING_OVER_NECK = 3;

/* A neck is collapsing once two successive halvings of its width have each been this many times quicker than the one
 * before. If it is also thinner than this many radii, it has pinched off when all further halvings together would take
 * less than this fraction of the time for which it has thinned, or less than the last factor times the accuracy. */
static const double QUICKENING = 1.25, COLLAPSING_WIDTH = 0.02, TIME_TO_COLLAPSE = 0.01, TIME_OVER_ACCURACY = 1e4;

gboolean events_stop_at_wall(HsVec2 place, Event *event, GError **error) {
  *event = (Event){.kind = "contact", .place = place};
  return hs_fail(error, HS_ERROR_STOPPED,
                 "the rim made contact with a wall at (%.6g, %.6g); to go on, set topology.contact: merge", place.x,
                 place.y);
}

/* The zigzag is sought on both sides of the gap. */
static gboolean is_smooth_around(const HsRim *rim, Gap gap) {
  for (int i = 0; i < rim->n_nodes; i++) {
    double spacing = hs_rim_spacing(rim, i);
    if (hs_distance(rim->x[i], gap.place) < 2 * spacing &&
        hs_rim_zigzag(rim, i) > fmax(CONTACT_GAP * hs_rim_radius(rim), SMOOTH_ZIGZAG * spacing))
      return FALSE;
  }
  return TRUE;
}

static gboolean is_resolved_neck(const HsRim *rim, Gap neck) {
  return neck.spacing <= SPACING_OVER_NECK * neck.width && is_smooth_around(rim, neck);
}

/* Whether it has closed, in a study that stops there. A remesh can leave a gap just under the limit while it is
 * opening. */
static gboolean has_closed(Gap gap, Across across, const HsState *state, const HsState *before) {
  Closure closure = study_closure(state->study, state_rim(state));
  return gap.width < closure.limits[across].width && site_fate(state->study, across, gap) == SITE_STOPS &&
         gap.width < rim_clearance_for(state_rim(before), closure).narrowest[across].width;
}

static gboolean check_clearance(const HsState *state, const HsState *before, const Clearance *clearance, Event *event,
                                GError **error) {
  Gap gap = clearance->narrowest[ACROSS_AIR], neck = clearance->narrowest[ACROSS_FLUID];
  if (has_closed(gap, ACROSS_AIR, state, before)) {
    if (!is_smooth_around(state_rim(state), gap))
      return hs_fail(
          error, HS_ERROR_FAILED,
          "the gap at (%.6g, %.6g) is unresolved: a zigzag of the rim has closed it, which may be no true contact; %s",
          gap.place.x, gap.place.y, health_advice(state->study));
    if (gap.far < 0)
      return events_stop_at_wall(gap.place, event, error);
    *event = (Event){.kind = "contact", .place = gap.place};
    return hs_fail(error, HS_ERROR_STOPPED,
                   "the rim made contact at (%.6g, %.6g); to go on, set topology.contact: merge", gap.place.x,
                   gap.place.y);
  }
  gboolean pinched = has_closed(neck, ACROSS_FLUID, state, before);
  if (pinched && is_resolved_neck(state_rim(state), neck)) {
    *event = (Event){.kind = "pinch-off", .place = neck.place};
    return hs_fail(error, HS_ERROR_STOPPED,
                   "pinch-off at (%.6g, %.6g): the neck is %.3g wide, and closing" GO_ON_SPLITTING, neck.place.x,
                   neck.place.y, neck.width);
  }
  if (!pinched)
    neck = clearance->coarsest;
  return !(pinched || is_too_thin_to_mesh(neck)) ||
         hs_fail(error, HS_ERROR_FAILED,
                 "the neck at (%.6g, %.6g) is unresolved: it is %.3g wide where the nodes are %.3g apart, and may "
                 "pinch off or reopen; %s",
                 neck.place.x, neck.place.y, neck.width, neck.spacing, health_advice(state->study));
}

static gboolean stop_at_site(Across across, Gap site, Event *event, GError **error) {
  *event = (Event){.kind = site.at_port            ? "port"
                           : across == ACROSS_FILM ? "contact"
                                                   : "pinch-off",
                   .place = site.place};
  if (site.at_port)
    return hs_fail(error, HS_ERROR_STOPPED, "the rim reached a port at (%.6g, %.6g)", site.place.x, site.place.y);
  if (across == ACROSS_FILM)
    return hs_fail(
        error, HS_ERROR_STOPPED,
        "the rim made contact with a wall at (%.6g, %.6g): the film between them is %.3g thick, which is under half of "
        "topology.width, and thinning; to go on, set topology.contact: merge, or a smaller width",
        site.place.x, site.place.y, site.width);
  return hs_fail(error, HS_ERROR_STOPPED,
                 "pinch-off at (%.6g, %.6g): the fluid is leaving the wall; to go on, set topology.contact: merge",
                 site.place.x, site.place.y);
}

/* A gap to a dry wall is left to check_clearance(), like any other. */
static gboolean check_walls(const HsState *state, const HsState *before, const Clearance *clearance, Event *event,
                            GError **error) {
  for (Across across = ACROSS_AIR; study_has_walls(state->study) && across < N_NARROWS; across++) {
    g_autoptr(GArray) sites = sites_find(state, before, clearance, across);
    for (guint k = 0; k < sites->len; k++) {
      Gap site = g_array_index(sites, Gap, k);
      SiteFate fate = site_fate(state->study, across, site);
      if (fate == SITE_AT_PORT || (fate == SITE_STOPS && across != ACROSS_AIR))
        return stop_at_site(across, site, event, error);
    }
  }
  return TRUE;
}

static Remnant air_remnant(const HsRim *rim, int body, double area) {
  Remnant remnant = {.radius = sqrt(fmax(area, 0) / G_PI)};
  for (int i = 0, n = 0; i < rim->n_nodes; i++)
    if (rim->air[i] == body) {
      remnant.node = i;
      remnant.place = hs_between(remnant.place, rim->x[i], 1.0 / ++n);
    }
  return remnant;
}

GArray *events_find_vanished(const HsState *state, const HsState *before, const Ledger *ledger) {
  const HsRim *rim = state_rim(state);
  double width = state->study->settings.topology.width;
  GArray *remnants = g_array_new(FALSE, FALSE, sizeof(Remnant));
  for (int l = 0; l < rim->n_loops; l++) {
    double area = hs_rim_loop_area(rim, l), radius = hs_rim_loop_radius(rim, l);
    if ((area > 0 || !rim->walls) &&
        (study_has_width(state->study) ? radius < fmin(width, hs_rim_loop_radius(state_rim(before), l))
                                       : area / g_array_index(ledger->initial_loop_areas, double, l) < VANISHED))
      g_array_append_vals(
          remnants,
          &(Remnant){
              .node = rim->loop_start[l], .is_fluid = area > 0, .radius = radius, .place = rim_loop_centre(rim, l)},
          1);
  }
  /* In a chamber, air can lie against a wall, and then it is no loop. */
  const double rounding = 1e-6;
  g_autofree double *now = air_areas(rim), *earlier = air_areas(state_rim(before));
  for (int body = 0; body < rim->n_air; body++)
    if (now[body] < fmin(G_PI * width * width, (1 - rounding) * earlier[body])) {
      Remnant remnant = air_remnant(rim, body, now[body]);
      g_array_append_val(remnants, remnant);
    }
  return remnants;
}

gboolean events_check(const HsState *state, const HsState *before, const Ledger *ledger, const Clearance *clearance,
                      Event *event, GError **error) {
  g_autoptr(GArray) remnants =
      state->study->settings.topology.vanishing ? NULL : events_find_vanished(state, before, ledger);
  if (remnants && remnants->len > 0) {
    Remnant remnant = g_array_index(remnants, Remnant, 0);
    *event = (Event){.kind = remnant.is_fluid ? "drop vanished" : "hole vanished", .place = remnant.place};
    return hs_fail(error, HS_ERROR_STOPPED, "a %s at (%.6g, %.6g)%s", event->kind, event->place.x, event->place.y,
                   !remnant.is_fluid || state->mesh->view.n_drops > 1 ? "; to go on, set topology.vanishing: remove"
                                                                      : "");
  }
  return check_walls(state, before, clearance, event, error) && check_clearance(state, before, clearance, event, error);
}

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
                           .quickenings = speed_up > QUICKENING ? history->quickenings + 1 : 0};
}

/* A film on a wall is no neck. */
gboolean events_follow_neck(const HsState *state, const HsIndicators *indicators, NeckHistory *history, Event *event,
                            GError **error) {
  const HsRim *rim = state_rim(state);
  int node = 0;
  double width = survey_narrowest_neck(rim, indicators, &node);
  note_width(history, width, state->time);
  if (state->study->settings.topology.pinch_off || history->quickenings < 2 || history->time != state->time ||
      width > COLLAPSING_WIDTH * hs_rim_radius(rim))
    return TRUE;
  double remaining = history->halving_time / (history->speed_up - 1);
  HsVec2 inward = hs_unit(hs_left(hs_sub(rim->x[rim->next[node]], rim->x[rim->previous[node]])));
  Gap neck = {
      .width = width, .spacing = hs_rim_spacing(rim, node), .place = hs_add_scaled(rim->x[node], width / 2, inward)};
  if (remaining > fmin(TIME_TO_COLLAPSE, TIME_OVER_ACCURACY * state->study->settings.accuracy) *
                      (state->time - history->start) ||
      !is_resolved_neck(rim, neck) || (rim->walls && chamber_foot(rim->walls->chamber, neck.place).depth < width))
    return TRUE;
  *event = (Event){.kind = "pinch-off", .place = neck.place};
  return hs_fail(error, HS_ERROR_STOPPED,
                 "pinch-off at (%.6g, %.6g): the neck is %.3g wide and thins ever faster, so that it closes within a "
                 "further time of about %.2g" GO_ON_SPLITTING,
                 neck.place.x, neck.place.y, width, remaining);
}
