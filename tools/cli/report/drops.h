/* The figures of a run's drops. */
#pragma once

#include "report/columns.h"
#include "report/page.h"

/* Draws the loop that starts at this row of rims.csv, and returns the row after it. */
int curve_add_rim_loop(Curve *curve, const Columns *rims, int first);

/* Adds the drops' paths, and their family tree if any have split, merged or vanished. */
void report_drops(Page *page, const char *directory, const Columns *rims, gint64 n_frames);
