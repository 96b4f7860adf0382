#include "events/topology.h"

#include "adaptation/remesh.h"
#include "base/limits.h"
#include "element/order.h"
#include "events/approach.h"
#include "events/sites.h"
#include "events/stops.h"
#include "events/vanishing.h"
#include "model/gap.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "state/drops.h"
#include "state/state.h"
#include "state/transfer.h"
#include "surgery/surgery.h"

/* The radii that are tried for the new tips, over topology.width. A neck is cut wherever it is narrower than twice the
 * radius. */
static const double TIP_RADII[] = {0.7, 1, 1.4, 2, 2.8};
/* A cut or a bridge is warned of if it moves this fraction of the area of the drops that it touches. */
static const double NOTABLE_MOVE = 0.01;
/* A change that could not be made fails the run once its narrowing has shrunk to this fraction of the threshold. */
static const double OVERDUE_WIDTH = 0.1;

/* What the changes after one step have in common, with their result so far. */
typedef struct {
  const AcceptedStep *step;
  const TopologyRules *rules;
  ChangeHistory *history;
  Reconnection result;
} ChangeContext;

static int count_changed(const HsMesh *mesh, Support support, const int *families) {
  int count = 0;
  for (int region = 0; region < support_n_regions(mesh, support); region++)
    count += families[region] == CHANGED_BY_SURGERY;
  return count;
}

static char *list_changed_drops(const HsState *state, const int *families) {
  GString *list = g_string_new(NULL);
  for (int d = 0; d < state->mesh->view.n_drops; d++)
    if (families[d] == CHANGED_BY_SURGERY)
      g_string_append_printf(list, "%s%d", list->len ? " " : "", state->drop_numbers[d]);
  return g_string_free(list, FALSE);
}

/* A drop that only gains or loses a hole keeps its number. Any other changed drop gets a new number. */
static void number_drops(const HsState *state, const Lineage *lineage, ChangeHistory *history, HsState *next) {
  const HsMesh *old = &state->mesh->view, *new_mesh = &next->mesh->view;
  gboolean same = count_changed(old, IN_BULK, lineage->of_old[IN_BULK]) == 1 &&
                  count_changed(new_mesh, IN_BULK, lineage->of_new[IN_BULK]) == 1;
  int parent = 0;
  while (lineage->of_old[IN_BULK][parent] != CHANGED_BY_SURGERY)
    parent++;
  for (int d = 0; d < new_mesh->n_drops; d++)
    if (lineage->of_new[IN_BULK][d] == CHANGED_BY_SURGERY)
      next->drop_numbers[d] = same ? state->drop_numbers[parent] : (int)history->next_drop_number++;
}

static void count_vanished(const HsState *state, const Lineage *lineage, ChangeHistory *history) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree DropShape *shapes = measure_drops(mesh);
  for (int d = 0; d < mesh->n_drops; d++) {
    if (lineage->of_old[IN_BULK][d] != CHANGED_BY_SURGERY)
      continue;
    history->vanished_area += shapes[d].area;
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
      g_autofree double *masses = measure_drop_masses(state, f);
      g_array_index(history->vanished, double, f) += masses[d];
    }
  }
}

/* Records the initial area of each loop that the surgery has made, and the relaxation time of any new tips. */
static void note_new_loops(ChangeContext *context, const Surgery *surgery, const HsState *next) {
  const HsRim *rim = state_rim(next);
  GArray *initial_areas = context->history->initial_loop_areas;
  g_autofree double *areas = rim_loop_areas(rim);
  for (int l = 0; l < rim->n_loops; l++)
    if (surgery->origin[l] >= 0)
      areas[l] = g_array_index(initial_areas, double, surgery->origin[l]);
  g_array_append_vals(g_array_set_size(initial_areas, 0), areas, rim->n_loops);
  if (isfinite(surgery->reach)) {
    context->result.has_new_tips = TRUE;
    context->result.tip_time = fmin(context->result.tip_time, grid_relaxation_time(next));
    context->history->time = next->time;
  }
}

static void warn_of_losses(const HsState *state, const Lineage *lineage, HsVec2 place, HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  const Surgery *surgery = lineage->surgery;
  g_autofree DropShape *shapes = measure_drops(mesh);
  double area = 0;
  for (int d = 0; d < mesh->n_drops; d++)
    area += lineage->of_old[IN_BULK][d] == CHANGED_BY_SURGERY ? shapes[d].area : 0;
  if (surgery->moved_area > NOTABLE_MOVE * area)
    hs_warn(
        log, "long cut",
        "at t = %.6g a film or thread near (%.6g, %.6g) was as thin as topology.width along its length, and %.2g%% of "
        "the area of the drops there has been moved to remove it; a smaller width moves less",
        state->time, place.x, place.y, 100 * surgery->moved_area / area);
  if (surgery->n_crumbs)
    hs_warn(log, "crumb",
            "at t = %.6g a droplet or a pocket of air near (%.6g, %.6g) was too small for this topology.width, and the "
            "rims beside it have taken up its area; crumbs in summary.json counts them all",
            state->time, place.x, place.y);
}

/* After a split, the rim can be off by this many times topology.width, since the new tips draw back fast from a time
 * that depends on that width. */
static const double SPLIT_ERROR_OVER_WIDTH = 30;
/* The same for any other change. */
static const double ERROR_OVER_WIDTH = 3;

/* A width that the study chose is part of its model. The default one stands for zero, and so causes an error. */
static void warn_of_width(const ChangeContext *context, Change change) {
  const AcceptedStep *step = context->step;
  const TopologyRules *rules = context->rules;
  double error = (change.kind == CHANGE_SPLIT ? SPLIT_ERROR_OVER_WIDTH : ERROR_OVER_WIDTH) * rules->width;
  gboolean is_slowing = change.kind == CHANGE_SPLIT   ? approach_is_slowing(&step->approaches->of[NECK])
                        : change.kind == CHANGE_MERGE ? approach_is_slowing(&step->approaches->of[AIR_GAP])
                                                      : FALSE;
  if (rules->width_is_default && error > FAR_ABOVE_ACCURACY * rules->accuracy * hs_rim_radius(state_rim(step->state)))
    hs_warn(
        step->log, "width",
        "after t = %.6g the error of the rim may pass %g times the accuracy, for the '%s' near (%.6g, %.6g) is made "
        "at a topology.width of %.2g%s; --verify measures its effect, and a width that the study gives is part of "
        "its model",
        step->before->time, FAR_ABOVE_ACCURACY, change_name(change.kind), change.place.x, change.place.y, rules->width,
        is_slowing ? ", where the two sides are slowing and might have parted again" : "");
}

static void record_change(ChangeContext *context, const HsState *state, const Lineage *lineage, Change change,
                          const HsState *next) {
  const Surgery *surgery = lineage->surgery;
  ChangeHistory *history = context->history;
  if (surgery->vanishes)
    count_vanished(state, lineage, history);
  /* If all that was cut off or closed in is a crumb (a loop too small to follow), then nothing has split or merged. */
  if (surgery->vanishes || (!surgery->reconnects && change.kind != CHANGE_CORNER))
    change.kind = CHANGE_VANISH;
  change.time = state->time;
  change.before = list_changed_drops(state, lineage->of_old[IN_BULK]);
  change.after = list_changed_drops(next, lineage->of_new[IN_BULK]);
  g_array_append_val(history->unwritten, change);
  history->counts[change.kind]++;
  warn_of_width(context, change);
}

/* Meshes the surgery's rim, transfers the state to it, and records the change. A drop that is everywhere thinner than
 * the new tips would be is removed whole if the study allows that, and otherwise stops the run. */
static HsState *apply_surgery(ChangeContext *context, const HsState *state, const Surgery *surgery, Change change,
                              GError **error) {
  if (surgery->vanishes && (!surgery->rim || !context->rules->vanishing)) {
    *context->step->event = (Event){.kind = "drop vanished", .place = change.place};
    hs_fail(error, HS_ERROR_STOPPED, "%s vanished at (%.6g, %.6g), being as thin as topology.width%s",
            surgery->rim ? "a drop" : "the last drop", change.place.x, change.place.y,
            surgery->rim ? "; to go on, set topology.vanishing: remove" : "");
    return NULL;
  }
  Mesh *mesh = remesh_after_surgery(context->step->policy, state, surgery->rim, error);
  if (!mesh)
    return NULL;
  g_auto(Lineage) lineage = lineage_new(&state->mesh->view, &mesh->view, surgery);
  HsState *next = state_transfer_with_lineage(state, mesh, &lineage, error);
  if (!next)
    return NULL;
  number_drops(state, &lineage, context->history, next);
  record_change(context, state, &lineage, change, next);
  context->history->crumbs += surgery->n_crumbs;
  warn_of_losses(state, &lineage, change.place, context->step->log);
  note_new_loops(context, surgery, next);
  return next;
}

static gboolean is_of_fluid(NarrowingKind kind) { return kind != AIR_GAP && kind != DRY_WALL; }

static ChangeKind change_kind_of(NarrowingKind kind, Narrowing site) {
  if (kind == NECK)
    return CHANGE_SPLIT;
  if (kind == AIR_GAP)
    return site.far < 0 ? CHANGE_ATTACH : CHANGE_MERGE;
  return kind == DRY_WALL ? CHANGE_ATTACH : CHANGE_LEAVE;
}

/* A narrowing lies between the new tips if it is within this many tip radii of the site. */
static const double TIP_SEARCH_RADII = 2;

/* This angle, in radians, is a little below the least contact angle that a study can have. */
static const double GRAZING_ANGLE = 0.24;

/* Whether the free rim leaves a contact point almost along the wall. An edge of high order has nodes so near its end
 * that they would touch the wall there. */
static gboolean grazes_wall(const HsRim *rim, int node) {
  if (!is_high_order(rim->order) || !hs_rim_is_contact(rim, node))
    return FALSE;
  int neighbour = contact_starts_arc(rim, node) ? rim->next[node] : rim->previous[node];
  return fabs(hs_cross(hs_rim_wall_tangent(rim, node), hs_unit(hs_sub(rim->x[neighbour], rim->x[node])))) <
         sin(GRAZING_ANGLE);
}

/* On a corner that juts out, the change would be undone at once if the two new contact points were very close, or if a
 * new tip grazed the corner. */
static gboolean check_tips(const TopologyRules *rules, const HsRim *rim, NarrowingKind kind, HsVec2 place,
                           double radius, GError **error) {
  if (!rim_has_walls(rim))
    return TRUE;
  NarrowingKind between = is_of_fluid(kind) ? AIR_GAP : WET_WALL;
  Threshold limit = thresholds_for(rules, rim).limits[between];
  g_autofree Narrowing *narrowings = g_new(Narrowing, rim->n_nodes);
  rim_narrowings(rim, between, limit, narrowings);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (grazes_wall(rim, i) && hs_distance(rim->x[i], place) < TIP_SEARCH_RADII * radius)
      return hs_fail(error, HS_ERROR_FAILED, "a new tip would lie along the wall");
    if (!isfinite(narrowings[i].width) || hs_distance(narrowings[i].place, place) >= TIP_SEARCH_RADII * radius)
      continue;
    if (narrowings[i].far >= 0)
      return hs_fail(error, HS_ERROR_FAILED, "the new tips would all but touch");
    if (between == AIR_GAP && narrowings[i].width < limit.width)
      return hs_fail(error, HS_ERROR_FAILED, "a new tip would touch the wall");
  }
  return TRUE;
}

/* Tries the surgery at a site with one tip radius. If moving a contact point past a corner also reconnects the rim, the
 * change counts as a contact with the next wall, and stops a study that stops at contacts. */
static HsState *try_surgery(ChangeContext *context, const HsState *state, NarrowingKind kind, Narrowing site,
                            double radius, GError **error) {
  const HsMesh *mesh = &state->mesh->view;
  Change change = {.kind = change_kind_of(kind, site), .place = site.place};
  gboolean at_corner = kind >= WET_WALL && site.far < 0;
  g_auto(Surgery) surgery = {0};
  g_autoptr(GapProfile) gap = gap_profile_new(state->model, state->time);
  if (!(at_corner ? surgery_pass_corner : surgery_reconnect)(mesh, gap, site, is_of_fluid(kind), radius, &surgery,
                                                             error))
    return NULL;
  if (surgery.rim && !check_tips(context->rules, surgery.rim, kind, site.place, radius, error))
    return NULL;
  if (at_corner && !surgery.reconnects)
    change.kind = CHANGE_CORNER;
  else if (at_corner && !surgery.vanishes && !context->rules->contact) {
    events_stop_at_wall(change.place, context->step->event, error);
    return NULL;
  }
  return apply_surgery(context, state, &surgery, change, error);
}

static HsState *reconnect(ChangeContext *context, const HsState *state, NarrowingKind kind, Narrowing site,
                          GError **error) {
  gboolean of_fluid = is_of_fluid(kind);
  g_autoptr(GError) cause = NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(TIP_RADII) && !g_error_matches(cause, HS_ERROR, HS_ERROR_STOPPED); k++) {
    g_clear_error(&cause);
    HsState *next = try_surgery(context, state, kind, site, TIP_RADII[k] * context->rules->width, &cause);
    if (next)
      return next;
  }
  if (g_error_matches(cause, HS_ERROR, HS_ERROR_STOPPED))
    g_propagate_error(error, g_steal_pointer(&cause));
  else if (cause &&
           site.width < OVERDUE_WIDTH * thresholds_for(&state->model->topology, state_rim(state)).limits[kind].width)
    hs_fail(error, HS_ERROR_FAILED,
            "the %s at (%.6g, %.6g) has closed and cannot be %s, because %s; try another topology.width",
            of_fluid ? "neck" : "gap", site.place.x, site.place.y, of_fluid ? "cut" : "bridged", cause->message);
  return NULL;
}

static void replace(HsState **state, HsState *next) {
  if (next) {
    g_clear_pointer(state, state_free);
    *state = next;
  }
}

static void reconnect_all(ChangeContext *context, const GArray *sites, NarrowingKind kind, HsState **changed,
                          GError **error) {
  for (guint k = 0; k < sites->len && !*error; k++) {
    const HsState *state = *changed ? *changed : context->step->state;
    Narrowing site = g_array_index(sites, Narrowing, k);
    if (site_action(context->rules, kind, site) == SITE_GOES_ON && sites_find_again(state, kind, &site) &&
        site_action(context->rules, kind, site) == SITE_GOES_ON)
      replace(changed, reconnect(context, state, kind, site, error));
  }
}

/* Removes the first drop or body of air that has shrunk to the width. Any other follows a step later. */
static HsState *remove_vanished(ChangeContext *context, GError **error) {
  g_autoptr(GArray) bodies = vanishing_find(context->step, context->history->initial_loop_areas);
  g_autoptr(GapProfile) gap = gap_profile_new(context->step->state->model, context->step->state->time);
  for (guint k = 0; k < bodies->len; k++) {
    VanishedBody vanished = g_array_index(bodies, VanishedBody, k);
    g_auto(Surgery) surgery = {0};
    g_autoptr(GError) cause = NULL;
    Change change = {.kind = CHANGE_VANISH, .place = vanished.place};
    HsState *next =
        surgery_remove(&context->step->state->mesh->view, gap, vanished.node, vanished.is_fluid, &surgery, &cause)
            ? apply_surgery(context, context->step->state, &surgery, change, &cause)
            : NULL;
    if (!next && (cause->code == HS_ERROR_STOPPED || vanished.radius < OVERDUE_WIDTH * context->rules->width)) {
      if (cause->code != HS_ERROR_STOPPED)
        g_prefix_error(&cause, "the loop at (%.6g, %.6g) has vanished and cannot be removed, because ", change.place.x,
                       change.place.y);
      g_propagate_error(error, g_steal_pointer(&cause));
    }
    if (next || *error)
      return next;
  }
  return NULL;
}

Reconnection topology_change(const AcceptedStep *step, ChangeHistory *history, GError **error) {
  const NarrowingKind kinds[] = {AIR_GAP, NECK, WALL_FILM, WET_WALL, DRY_WALL};
  ChangeContext context = {
      .step = step, .rules = &step->state->model->topology, .history = history, .result = {.tip_time = INFINITY}};
  HsState *changed = context.rules->vanishing ? remove_vanished(&context, error) : NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(kinds) && !*error; k++) {
    g_autoptr(GArray) sites = sites_find(step, kinds[k]);
    reconnect_all(&context, sites, kinds[k], &changed, error);
  }
  context.result.state = changed;
  return context.result;
}
