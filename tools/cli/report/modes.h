/* The figure of the rim's Fourier modes. */
#pragma once

#include "json.h"
#include "report/columns.h"
#include "report/page.h"

/* Draws the modes that grow largest, up to the frame `n_frames`, and nothing if all are rounding. */
void report_modes(Page *page, const char *directory, const Columns *series, JsonObject *summary, gint64 n_frames);
