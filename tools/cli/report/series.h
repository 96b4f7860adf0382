/* The figures of series.csv. */
#pragma once

#include "json.h"
#include "report/columns.h"
#include "report/page.h"

/* A column that changes only by rounding error has no figure in the report, and one sentence lists all such columns. */
void report_series(Page *page, const Columns *series, JsonObject *summary);
