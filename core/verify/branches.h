/* The comparison of a run's analysis with that of its finer run. */
#pragma once

#include "verify/ending.h"

/* Adds sentences to the findings and the warnings, and numbers to the verdict. Returns whether the two agree. */
gboolean branches_compare(const Ending *first, const Ending *finer, JsonObject *verdict, JsonArray *findings,
                          JsonArray *warnings);
