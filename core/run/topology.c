#include "run/topology.h"

#include "run/health.h"
#include "run/sites.h"
#include "state/diagnostics.h"
#include "state/transfer.h"
#include "stepping/control.h"

/* The radii that are tried for the new tips, over topology.width. A neck is cut wherever it is under two of them. */
static const double TIP_RADII[] = {0.7, 1, 1.4, 2, 2.8};
/* A cut or a bridge is warned of if it moves this fraction of the area of the drops that it touches. */
static const double NOTABLE_MOVE = 0.01;
/* A change that could not be made is given up once its gap or neck is this fraction of the limit. */
static const double OVERDUE = 0.1;

static Mesh *fill(const HsState *state, const HsRim *rim, GError **error) {
  const HsMesh *old = &state->mesh->view;
  if (!study_adapts_mesh(state->study))
    return mesh_generate(rim, state->study->goal.grading, error);
  g_autofree double *lengths = g_new(double, old->n_cells);
  hs_cell_sizes(old, lengths);
  double largest = 0;
  for (int c = 0; c < old->n_cells; c++)
    largest = MAX(largest, lengths[c]);
  /* Cells vary about the size that they were made for, and taking each at its word would refine the mesh. */
  const double scatter = 1.15;
  g_autoptr(Sizes) sizes = sizes_new(largest);
  for (int c = 0; c < old->n_cells; c++)
    sizes_add(sizes,
              (SizeSource){.place = cell_centre(old, c), .radius = lengths[c] / 2, .size = scatter * lengths[c]});
  return mesh_generate_sized(rim, sizes, error);
}

static int count_touched(const HsMesh *mesh, Place place, const int *families) {
  int count = 0;
  for (int piece = 0; piece < place_pieces(mesh, place); piece++)
    count += families[piece] == TOUCHED;
  return count;
}

static char *list_touched(const HsState *state, const int *families) {
  GString *list = g_string_new(NULL);
  for (int d = 0; d < state->mesh->view.n_drops; d++)
    if (families[d] == TOUCHED)
      g_string_append_printf(list, "%s%d", list->len ? " " : "", state->drop_numbers[d]);
  return g_string_free(list, FALSE);
}

/* A drop that only gains or loses a hole stays itself. Any other is born anew. */
static void number_drops(const HsState *state, const Lineage *lineage, ChangeHistory *history, HsState *next) {
  const HsMesh *old = &state->mesh->view, *fresh = &next->mesh->view;
  gboolean same = count_touched(old, IN_BULK, lineage->of_old[IN_BULK]) == 1 &&
                  count_touched(fresh, IN_BULK, lineage->of_new[IN_BULK]) == 1;
  int parent = 0;
  while (lineage->of_old[IN_BULK][parent] != TOUCHED)
    parent++;
  for (int d = 0; d < fresh->n_drops; d++)
    if (lineage->of_new[IN_BULK][d] == TOUCHED)
      next->drop_numbers[d] = same ? state->drop_numbers[parent] : (int)history->drops_born++;
}

static void book_vanished(const HsState *state, const Lineage *lineage, ChangeHistory *history) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree DropShape *shapes = measure_drops(mesh);
  for (int d = 0; d < mesh->n_drops; d++) {
    if (lineage->of_old[IN_BULK][d] != TOUCHED)
      continue;
    history->vanished_area += shapes[d].area;
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
      g_autofree double *masses = measure_drop_masses(state, f);
      g_array_index(history->vanished, double, f) += masses[d];
    }
  }
}

/* The new tips relax in a very short time, and nothing that was known of steps and necks holds for them. */
static void restart_ledger(Ledger *ledger, const Surgery *surgery, const HsState *next) {
  const HsRim *rim = state_rim(next);
  g_autofree double *areas = rim_loop_areas(rim);
  for (int l = 0; l < rim->n_loops; l++)
    if (surgery->origin[l] >= 0)
      areas[l] = g_array_index(ledger->initial_loop_areas, double, surgery->origin[l]);
  g_array_append_vals(g_array_set_size(ledger->initial_loop_areas, 0), areas, rim->n_loops);
  ledger->neck = (NeckHistory){0};
  ledger->surveyed_neck = ledger->shortfall = 0;
  ledger->controller.mesh_step = ledger->controller.failed_step = 0;
  if (isfinite(surgery->reach)) {
    ledger->controller.next_step = fmin(ledger->controller.next_step, control_grid_time(next));
    ledger->changes.time = next->time;
    ledger->least_sharpest_turn = SHARPEST_RESOLVED_TURN;
  }
}

static void warn_of_losses(const HsState *state, const Lineage *lineage, HsVec2 place, HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  const Surgery *surgery = lineage->surgery;
  g_autofree DropShape *shapes = measure_drops(mesh);
  double area = 0;
  for (int d = 0; d < mesh->n_drops; d++)
    area += lineage->of_old[IN_BULK][d] == TOUCHED ? shapes[d].area : 0;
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

static void book_change(HsRun *run, const HsState *state, const Lineage *lineage, Change change, const HsState *next) {
  const Surgery *surgery = lineage->surgery;
  ChangeHistory *history = &run->ledger->changes;
  if (surgery->vanishes)
    book_vanished(state, lineage, history);
  /* If all that was cut off or closed in is a crumb, then nothing has split or merged. */
  if (surgery->vanishes || (!surgery->reconnects && change.kind != CHANGE_CORNER))
    change.kind = CHANGE_VANISH;
  change.time = state->time;
  change.before = list_touched(state, lineage->of_old[IN_BULK]);
  change.after = list_touched(next, lineage->of_new[IN_BULK]);
  g_array_append_val(run->changes, change);
  history->counts[change.kind]++;
}

/* A drop that is thinner everywhere than the new tips would be vanishes whole, if the study allows. */
static HsState *carry_out(HsRun *run, const HsState *state, const Surgery *surgery, Change change, GError **error) {
  if (surgery->vanishes && (!surgery->rim || !state->study->settings.topology.vanishing)) {
    run->outcome.event = (Event){.kind = "drop vanished", .place = change.place};
    hs_fail(error, HS_ERROR_STOPPED, "%s vanished at (%.6g, %.6g), being as thin as topology.width%s",
            surgery->rim ? "a drop" : "the last drop", change.place.x, change.place.y,
            surgery->rim ? "; to go on, set topology.vanishing: remove" : "");
    return NULL;
  }
  Mesh *mesh = fill(state, surgery->rim, error);
  if (!mesh)
    return NULL;
  g_auto(Lineage) lineage = lineage_new(&state->mesh->view, &mesh->view, surgery);
  HsState *next = state_inherit(state, mesh, &lineage, error);
  if (!next)
    return NULL;
  number_drops(state, &lineage, &run->ledger->changes, next);
  book_change(run, state, &lineage, change, next);
  run->ledger->changes.crumbs += surgery->n_crumbs;
  warn_of_losses(state, &lineage, change.place, run->log);
  restart_ledger(run->ledger, surgery, next);
  return next;
}

static gboolean is_of_fluid(Across across) { return across != ACROSS_AIR && across != ALONG_DRY_WALL; }

static ChangeKind kind_of(Across across, Gap site) {
  if (across == ACROSS_FLUID)
    return CHANGE_SPLIT;
  if (across == ACROSS_AIR)
    return site.far < 0 ? CHANGE_ATTACH : CHANGE_MERGE;
  return across == ALONG_DRY_WALL ? CHANGE_ATTACH : CHANGE_LEAVE;
}

/* On a corner that juts out, the two new contact points can be so close that the change would be undone at once. */
static gboolean check_tips(const HsStudy *study, const HsRim *rim, Across across, HsVec2 place, double radius,
                           GError **error) {
  if (!study_has_walls(study))
    return TRUE;
  Across between = is_of_fluid(across) ? ACROSS_AIR : ALONG_WET_WALL;
  Limit limit = study_closure(study, rim).limits[between];
  g_autofree Gap *narrows = g_new(Gap, rim->n_nodes);
  rim_narrows(rim, between, limit, narrows);
  for (int i = 0; i < rim->n_nodes; i++)
    if (isfinite(narrows[i].width) && narrows[i].far >= 0 && hs_distance(narrows[i].place, place) < 2 * radius)
      return hs_fail(error, HS_ERROR_FAILED, "the new tips would all but touch");
  return TRUE;
}

/* Where passing a corner does more than that, it is a contact with the next wall like any other. */
static HsState *operate(HsRun *run, const HsState *state, Across across, Gap site, double radius, GError **error) {
  const HsMesh *mesh = &state->mesh->view;
  Change change = {.kind = kind_of(across, site), .place = site.place};
  gboolean at_corner = across >= ALONG_WET_WALL && site.far < 0;
  g_auto(Surgery) surgery = {0};
  if (!(at_corner ? surgery_pass_corner : surgery_reconnect)(mesh, site, is_of_fluid(across), radius, &surgery, error))
    return NULL;
  if (surgery.rim && !check_tips(state->study, surgery.rim, across, site.place, radius, error))
    return NULL;
  if (at_corner && !surgery.reconnects)
    change.kind = CHANGE_CORNER;
  else if (at_corner && !surgery.vanishes && !state->study->settings.topology.contact) {
    events_stop_at_wall(change.place, &run->outcome.event, error);
    return NULL;
  }
  return carry_out(run, state, &surgery, change, error);
}

static HsState *reconnect(HsRun *run, const HsState *state, Across across, Gap site, GError **error) {
  gboolean of_fluid = is_of_fluid(across);
  g_autoptr(GError) cause = NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(TIP_RADII) && !g_error_matches(cause, HS_ERROR, HS_ERROR_STOPPED); k++) {
    g_clear_error(&cause);
    HsState *next = operate(run, state, across, site, TIP_RADII[k] * state->study->settings.topology.width, &cause);
    if (next)
      return next;
  }
  if (g_error_matches(cause, HS_ERROR, HS_ERROR_STOPPED))
    g_propagate_error(error, g_steal_pointer(&cause));
  else if (cause && site.width < OVERDUE * study_closure(state->study, state_rim(state)).limits[across].width)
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

static void reconnect_all(HsRun *run, const GArray *sites, Across across, HsState **changed, GError **error) {
  for (guint k = 0; k < sites->len && !*error; k++) {
    const HsState *state = *changed ? *changed : run->state;
    Gap site = g_array_index(sites, Gap, k);
    if (site_fate(run->study, across, site) == SITE_GOES_ON && sites_find_again(state, across, &site) &&
        site_fate(run->study, across, site) == SITE_GOES_ON)
      replace(changed, reconnect(run, state, across, site, error));
  }
}

/* Removes the first drop or body of air that has shrunk to the width. Any other follows a step later. */
static HsState *remove_vanished(HsRun *run, const HsState *before, GError **error) {
  g_autoptr(GArray) remnants = events_find_vanished(run->state, before, run->ledger);
  for (guint k = 0; k < remnants->len; k++) {
    Remnant remnant = g_array_index(remnants, Remnant, k);
    g_auto(Surgery) surgery = {0};
    g_autoptr(GError) cause = NULL;
    Change change = {.kind = CHANGE_VANISH, .place = remnant.place};
    HsState *next = surgery_remove(&run->state->mesh->view, remnant.node, remnant.is_fluid, &surgery, &cause)
                        ? carry_out(run, run->state, &surgery, change, &cause)
                        : NULL;
    if (!next && (cause->code == HS_ERROR_STOPPED || remnant.radius < OVERDUE * run->study->settings.topology.width)) {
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

HsState *topology_change(HsRun *run, const HsState *before, const Clearance *clearance, GError **error) {
  const Across kinds[] = {ACROSS_AIR, ACROSS_FLUID, ACROSS_FILM, ALONG_WET_WALL, ALONG_DRY_WALL};
  HsState *changed = run->study->settings.topology.vanishing ? remove_vanished(run, before, error) : NULL;
  for (gsize k = 0; k < G_N_ELEMENTS(kinds) && !*error; k++) {
    g_autoptr(GArray) sites = sites_find(run->state, before, clearance, kinds[k]);
    reconnect_all(run, sites, kinds[k], &changed, error);
  }
  return changed;
}
