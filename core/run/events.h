/* What ends a run early. */
#pragma once

#include "results/summary.h"
#include "state/survey.h"

/* Contact, pinch-off or a vanishing loop is an HS_ERROR_STOPPED, unless the study goes on through it, and reaching a
 * port always is. A gap or neck that has closed without being resolved is an HS_ERROR_FAILED. `before` is the state a
 * step earlier. */
gboolean events_check(const HsState *state, const HsState *before, const Ledger *ledger, const Clearance *clearance,
                      Event *event, GError **error);

/* Ends the run with a contact between the rim and a wall. Returns FALSE. */
gboolean events_stop_at_wall(HsVec2 place, Event *event, GError **error);

/* A drop or a body of air that has shrunk to nothing. */
typedef struct {
  int node; /* on its free rim */
  gboolean is_fluid;
  double radius;
  HsVec2 place;
} Remnant;

GArray *events_find_vanished(const HsState *state, const HsState *before, const Ledger *ledger);

/* Follows the narrowest neck. One that is collapsing in a finite time, and has all but done so, is an HS_ERROR_STOPPED.
 */
gboolean events_follow_neck(const HsState *state, const HsIndicators *indicators, NeckHistory *history, Event *event,
                            GError **error);
