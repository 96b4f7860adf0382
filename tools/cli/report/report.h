/* report.html, from what is in a results folder. */
#pragma once

#include <glib.h>

gboolean report_run(const char *directory, GError **error);

/* Writes cases.csv too, and with `show` prints the table. Cases without a result are always named.
 * `n_open`, unless NULL, gets their number. */
gboolean report_sweep(const char *directory, gboolean show, int *n_open, GError **error);
