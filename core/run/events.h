/* What ends a run early. */
#pragma once

#include "results/summary.h"
#include "state/survey.h"

/* Contact, pinch-off or a vanishing loop is an HS_ERROR_STOPPED, unless the study goes on through it. A gap or neck
 * that has closed without being resolved is an HS_ERROR_FAILED. `before` is the state a step earlier. */
gboolean events_check(const HsState *state, const HsState *before, const Ledger *ledger, const Clearance *clearance,
                      Event *event, GError **error);

/* Whether a loop has shrunk to nothing. */
gboolean events_has_vanished(const HsState *state, const HsState *before, const Ledger *ledger, int loop);

/* Follows the narrowest neck. One that is collapsing in a finite time, and has all but done so, is an HS_ERROR_STOPPED.
 */
gboolean events_follow_neck(const HsState *state, const HsIndicators *indicators, NeckHistory *history, Event *event,
                            GError **error);
