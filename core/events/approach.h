/* Whether the two sides of a neck or an air gap are about to meet, or are slowing and may part again. */
#pragma once

#include "base/archive.h"
#include "events/event.h"

enum { APPROACH_SAMPLES = 3 };

/* The last few times at which a narrowing had become clearly narrower, with its widths then. The newest comes first,
 * and a width of 0 marks a sample that has not been taken. */
typedef struct {
  double times[APPROACH_SAMPLES], widths[APPROACH_SAMPLES];
} Approach;

/* Of the narrowest neck and the narrowest air gap, indexed by NECK and AIR_GAP. */
typedef struct Approaches {
  Approach of[AIR_GAP + 1];
} Approaches;

void approaches_archive(Approaches *approaches, Archive *archive);

/* Notes the present width, which is infinite if there is no narrowing. */
void approach_note(Approach *approach, double time, double width);

/* Whether the narrowing would stop short of closing, or nearly so, if it went on slowing as it does. */
gboolean approach_is_slowing(const Approach *approach);
