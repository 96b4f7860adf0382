/* report.html, from what is in a results folder. */
#pragma once

#include <glib.h>

gboolean report_run(const char *directory, GError **error);

/* Writes cases.csv as well as the report, and with `show` prints the table of cases. Cases without a result are always
 * listed on standard error, and their number is added to `*n_unfinished` unless that is NULL. */
gboolean report_sweep(const char *directory, gboolean show, int *n_unfinished, GError **error);
