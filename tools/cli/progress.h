/* A bar with the time left on a terminal, and a few plain lines anywhere else. */
#pragma once

#include <glib.h>

typedef struct {
  gboolean quiet, terminal, drawn;
  double started, last_drawn;
  double first_fraction; /* where a resumed run began */
  int quarters_told;
} Progress;

Progress progress_start(gboolean quiet, double fraction);
void progress_show(Progress *progress, double fraction, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Wipes the bar, before other text. */
void progress_clear(Progress *progress);
