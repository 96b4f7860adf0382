/* The figure of the rim's Fourier modes. */
#pragma once

#include "json.h"
#include "report/columns.h"
#include "report/page.h"

/* Draws the modes that reach the largest amplitudes in the first `n_frames` frames. If all the amplitudes are noise,
 * the figure is left out of the report. */
void report_modes(Page *page, const char *directory, const Columns *series, JsonObject *summary, gint64 n_frames);
