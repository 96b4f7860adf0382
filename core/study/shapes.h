/* Tracing a study's shapes into outlines. */
#pragma once

#include <heleshaw/shape.h>

/* Adds the loops of a list of shapes to an outline, and closes it. With `outside`, the fluid is outside the loops. */
gboolean study_trace(HsList shapes, gboolean outside, HsOutline *outline, GError **error);
