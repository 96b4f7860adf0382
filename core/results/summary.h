/* summary.json */
#pragma once

#include "state/ledger.h"
#include "state/state.h"

#include <heleshaw/run.h>
#include <json-glib/json-glib.h>

typedef struct {
  const char *kind; /* NULL if nothing has happened */
  HsVec2 place;
} Event;

/* How a run ended, or that it has not. */
typedef struct {
  HsStatus status;
  char *reason;
  Event event;
  gboolean resumable; /* it was cut short from outside, by an interrupt or by its files */
  gint64 started_at;  /* when this process took it up, in microseconds since 1970 */
} Outcome;

/* The caller frees the text. */
char *summary_text(const Outcome *outcome, const HsState *state, const Ledger *ledger, const HsLog *log);

/* For other files of the same kind. A number that is not finite is written as null. */
void summary_put_number(JsonObject *object, const char *name, double value);
char *summary_to_text(JsonObject *summary);
