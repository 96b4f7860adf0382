/* Outlines in delimited text, as people save them. docs/shapes.md lists what is understood. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

G_BEGIN_DECLS

/* Returns the loops, each a GArray of HsVec2. A column such as "loop" or "cell", or blank lines, tell several apart.
 * `name` is for messages. Free with g_ptr_array_unref(). */
GPtrArray *hs_points_parse(const char *name, const char *text, GError **error);

/* hs_points_parse() for a file in any encoding. */
GPtrArray *hs_points_read(const char *path, GError **error);

/* The user's choices for reading a table. A member that is NULL is inferred from the file. */
typedef struct {
  gsize size;         /* of this structure, which later releases may lengthen */
  const char *x, *y;  /* each a heading, or a column's number from 1 */
  const char *header; /* "true" or "false": whether a first row such as 0,1 is a header */
  const char *split;  /* what tells outlines apart: a column, "blank-lines" or "none" */
  const char *select; /* the one outline to keep: its value in that column, or else its number from 1 */
} HsPointsChoices;

/* hs_points_parse() and hs_points_read() with those choices. `log` gets warnings of what may have been misread. */
GPtrArray *hs_points_parse_as(const char *name, const char *text, const HsPointsChoices *choices, HsLog *log,
                              GError **error);
GPtrArray *hs_points_read_as(const char *path, const HsPointsChoices *choices, HsLog *log, GError **error);

/* The free rim in a run's interface.csv, or else the loops of any table of points. An arc from wall to wall is followed
 * by a point of NANs, which tells the functions below that it is open. */
GPtrArray *hs_points_read_rim(const char *path, GError **error);

/* The largest distance from a point of `loops` to the smooth curves through the points of `curves`.
 * The nodes of a rim of high order stand for its own edges. Any other curve is interpolated trigonometrically if its
 * points resolve it that way, and else by a spline that keeps corners. Returns NAN if a curve has fewer than three
 * distinct points. */
double hs_points_distance(const GPtrArray *loops, const GPtrArray *curves);

/* hs_points_distance(), except that with fewer loops than curves the distance is taken in both directions, so that a
 * curve without a matching loop counts too. */
double hs_points_mismatch(const GPtrArray *loops, const GPtrArray *curves);

/* A copy of the loops without the points x for which x.direction is below `least`. Two runs with chamber.follow cut
 * their fingers off at different places, and are compared ahead of the cut. Free it with g_ptr_array_unref(). */
GPtrArray *hs_points_ahead(const GPtrArray *loops, HsVec2 direction, double least);

G_END_DECLS
