/* The part of a report that shows an analysis. */
#pragma once

#include "json.h"
#include "report/page.h"

/* `analysis` is the member of summary.json that has that name, and `first_frame` is the frame of the first steady
 * state. */
void report_branch(Page *page, const char *directory, JsonObject *analysis, gint64 first_frame);
