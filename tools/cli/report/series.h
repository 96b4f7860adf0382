/* The figures of series.csv. */
#pragma once

#include "json.h"
#include "report/columns.h"
#include "report/page.h"

/* A column that changes only by rounding gets no figure, and one sentence names all such. */
void report_series(Page *page, const Columns *series, JsonObject *summary);
