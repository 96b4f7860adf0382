/* The part of a report that shows an analysis. */
#pragma once

#include "json.h"
#include "report/page.h"

/* `analysis` is that member of the summary. */
void report_branch(Page *page, const char *directory, JsonObject *analysis, gint64 first_frame);
