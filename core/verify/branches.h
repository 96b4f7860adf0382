/* What the analyses of a run and of its finer run differ by. */
#pragma once

#include "verify/ending.h"

/* Adds sentences to the findings and the warnings, and numbers to the verdict. Returns whether the two agree. */
gboolean branches_compare(const Ending *first, const Ending *finer, JsonObject *verdict, JsonArray *findings,
                          JsonArray *warnings);
