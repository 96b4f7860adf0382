/* What ends a run early, and what it should be warned of. */
#pragma once

#include "loop/ledger.h"
#include "loop/state.h"

typedef struct {
  const char *kind; /* NULL if nothing has happened */
  HsVec2 place;
} Event;

/* Contact, pinch-off or a vanishing loop is an HS_ERROR_STOPPED. */
gboolean events_check(const HsState *state, const Ledger *ledger, const Clearance *clearance, Event *event,
                      GError **error);

/* Fails on cells too flat to compute on, and warns of a rim that is bending past its resolution. */
gboolean events_check_mesh(const HsState *state, Ledger *ledger, HsLog *log, GError **error);
