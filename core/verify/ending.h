/* How a run ended, as its summary and its events say. */
#pragma once

#include <glib.h>
#include <json-glib/json-glib.h>

/* How one of the two runs ended. */
typedef struct {
  char *status, *reason;
  char *event; /* the kind of event that stopped the run, or "" */
  double time;
  char *warning;        /* the run's first warning, or NULL */
  GPtrArray *changes;   /* of topology, as HsEvents */
  JsonObject *analysis; /* from its summary, or NULL */
} Ending;

/* Reads the results in a folder. `input_warnings` has the warnings about the study itself, which are passed over; if it
 * is NULL, no warning is read. */
gboolean ending_read(const char *directory, const GPtrArray *input_warnings, Ending *ending, GError **error);
void ending_clear(Ending *ending);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Ending, ending_clear)
