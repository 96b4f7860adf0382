/* The colour range of one field over a whole run.
 *
 * A neck that pinches off can have, for a frame or two, values far beyond all others. A colour bar that reached those
 * values would show the rest of the run in one colour. So extreme values that cover little area and last few frames are
 * left out of the range. */
#pragma once

#include "stored_run.h"

typedef struct RangeStatistics RangeStatistics;

RangeStatistics *range_statistics_new(void);
void range_statistics_free(RangeStatistics *statistics);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RangeStatistics, range_statistics_free)

void range_statistics_add(RangeStatistics *statistics, const FrameField *frame_field);

/* The smallest and the largest value of all the frames added so far. */
Range range_statistics_extremes(const RangeStatistics *statistics);

/* The range to draw. `is_clipped` says whether some values lie beyond it. */
Range range_statistics_colour_range(const RangeStatistics *statistics, gboolean *is_clipped);
