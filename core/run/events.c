#include "run/events.h"

/* The fraction of its initial area at which a loop has vanished. */
static const double VANISHED = 1e-4;
static const double LEAST_QUALITY = 0.01;
static const double NOTABLE_AREA_ERROR = 0.01, FATAL_AREA_ERROR = 0.25;
/* In radians from one node to the next. */
static const double SHARPEST_RESOLVED_TURN = 0.6;

static HsVec2 loop_centre(const HsRim *rim, int loop) {
  HsVec2 sum = {0, 0};
  for (int i = rim->loop_start[loop]; i < rim->loop_start[loop + 1]; i++)
    sum = hs_add(sum, rim->x[i]);
  return hs_scale(1.0 / rim_loop_size(rim, loop), sum);
}

gboolean events_check(const HsState *state, const Ledger *ledger, const Clearance *clearance, Event *event,
                      GError **error) {
  const HsRim *rim = state_rim(state);
  for (int l = 0; l < rim->n_loops; l++) {
    double initial = g_array_index(ledger->initial_loop_areas, double, l);
    if (hs_rim_loop_area(rim, l) / initial < VANISHED) {
      *event = (Event){initial > 0 ? "drop vanished" : "hole vanished", loop_centre(rim, l)};
      return hs_fail(error, HS_ERROR_STOPPED, "a %s at (%.6g, %.6g)", event->kind, event->place.x, event->place.y);
    }
  }
  if (is_contact(clearance->outside, rim)) {
    *event = (Event){"contact", clearance->outside.place};
    return hs_fail(error, HS_ERROR_STOPPED, "the rim made contact at (%.6g, %.6g)", event->place.x, event->place.y);
  }
  if (is_pinched(clearance->inside)) {
    *event = (Event){"pinch-off", clearance->inside.place};
    return hs_fail(error, HS_ERROR_STOPPED,
                   "pinch-off at (%.6g, %.6g): the neck is %.3g wide, under a tenth of the node spacing there",
                   event->place.x, event->place.y, clearance->inside.width);
  }
  return TRUE;
}

gboolean events_check_health(const HsState *state, Ledger *ledger, HsLog *log, GError **error) {
  const HsRim *rim = state_rim(state);
  int sharpest = 0;
  double turn = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    double here = fabs(hs_rim_turn(rim, i));
    sharpest = here > turn ? i : sharpest;
    turn = fmax(turn, here);
  }
  /* Corners of the initial shape are meant, and soon round off, so only a turn that has grown is warned of. */
  ledger->least_sharpest_turn = fmin(ledger->least_sharpest_turn, turn);
  if (turn > fmax(SHARPEST_RESOLVED_TURN, 1.5 * ledger->least_sharpest_turn))
    hs_warn(log, "resolution",
            "at t = %.6g the rim turns by %.0f degrees at one node near (%.6g, %.6g), so it is no "
            "longer resolved; raise mesh.boundary_nodes, or choose a remesher that refines bends",
            state->time, turn * 180 / G_PI, rim->x[sharpest].x, rim->x[sharpest].y);
  if (fabs(state->area_error) > NOTABLE_AREA_ERROR)
    hs_warn(log, "area",
            "by t = %.6g the scheme's own error has changed the area by over %g%%; shorten the steps, or choose "
            "a scheme that keeps area",
            state->time, 100 * NOTABLE_AREA_ERROR);
  if (fabs(state->area_error) > FATAL_AREA_ERROR)
    return hs_fail(error, HS_ERROR_FAILED, "the scheme's own error has changed the area by over %g%%",
                   100 * FATAL_AREA_ERROR);
  if (state->quality >= LEAST_QUALITY)
    return TRUE;
  HsVec2 place;
  hs_mesh_quality(&state->mesh->view, &place);
  return hs_fail(error, HS_ERROR_FAILED,
                 "the mesh has degenerated near (%.6g, %.6g), to a quality of %.2g; choose "
                 "another remesher than '%s', or raise mesh.boundary_nodes",
                 place.x, place.y, state->quality, state->study->settings.remesh->plugin->name);
}
