/* Outlines in delimited text, as people save them. docs/study.md lists what is understood. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

G_BEGIN_DECLS

/* Returns the loops, each a GArray of HsVec2: one, unless a column "loop" tells several apart.
 * `name` is for messages. Free with g_ptr_array_unref(). */
GPtrArray *hs_points_parse(const char *name, const char *text, GError **error);

/* The same for a file in any encoding. */
GPtrArray *hs_points_read(const char *path, GError **error);

/* The largest distance from a point of `loops` to the smooth closed curves through the points of `curves`.
 * A curve is interpolated trigonometrically if its points resolve it that way, and else by a spline that keeps
 * corners. Returns NAN if a curve has fewer than three distinct points. */
double hs_points_distance(const GPtrArray *loops, const GPtrArray *curves);

G_END_DECLS
