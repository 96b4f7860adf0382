/* The far circle of a study whose fluid is unbounded. chamber/chamber.h describes it. */
#pragma once

#include "chamber/chamber.h"

#include <heleshaw/study.h>

/* Refuses the keys that an unbounded fluid cannot have, or that only such a fluid can, and makes its air trapped. */
gboolean study_check_unbounded(HsStudy *study, GError **error);

/* Adds a far circle round the shape and the obstacles to the end of `walls`, and its port to the end of `ports`. */
gboolean study_add_far_circle(HsStudy *study, GPtrArray *walls, GArray *ports, FarCircle *far, GError **error);
