/* Polygons, as lists of their corners. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* Sets inside[i] to whether the polygon contains points[i]. */
void polygon_contains(int n_corners, const HsVec2 *corners, int n_points, const HsVec2 *points, gboolean *inside);

/* Whether the segments ab and cd meet, and where. */
gboolean segments_meet(HsVec2 a, HsVec2 b, HsVec2 c, HsVec2 d, HsVec2 *place);

/* Drops repeated points, including a last point that repeats the first, and refuses a loop that cannot be an
 * outline. */
gboolean clean_loop(GArray *loop, GError **error);
