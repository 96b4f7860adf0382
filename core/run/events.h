/* What ends a run early, and what it should be warned of. */
#pragma once

#include "results/summary.h"

/* Contact, pinch-off or a vanishing loop is an HS_ERROR_STOPPED. */
gboolean events_check(const HsState *state, const Ledger *ledger, const Clearance *clearance, Event *event,
                      GError **error);

/* Watches the numerics: the rim's resolution, the area's error and the cells' quality. Warns, or fails. */
gboolean events_check_health(const HsState *state, Ledger *ledger, HsLog *log, GError **error);
