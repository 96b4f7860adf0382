/* Progress on standard error: a bar with the remaining time on a terminal, and a few plain lines anywhere else. */
#pragma once

#include <glib.h>

typedef struct {
  gboolean quiet, terminal, drawn;
  double started, last_drawn;
  double first_fraction; /* where a resumed run began */
  int parts_reported;
} Progress;

Progress progress_start(gboolean quiet, double fraction);
void progress_show(Progress *progress, double fraction, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Erases the bar, so that other text can be printed. */
void progress_clear(Progress *progress);
