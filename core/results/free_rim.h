/* The free part of a rim that a run wrote. */
#pragma once

#include <glib.h>

/* Cuts the loops into the curves of hs_points_read_rim(). `kinds` has an HsNodeKind for each of their points in turn.
 */
GPtrArray *free_rim_of(const GPtrArray *loops, const gint32 *kinds);
