/* A path is a closed spline with one global parameter, which is close to arc length. The
 * parameter may run on past the period. Paths are counted by reference. */
#pragma once

#include "curves/spline.h"

typedef struct {
  Spline *spline;
  double *knots; /* the parameter at each point, and last the period */
  double *swept; /* path_swept_area() at each knot */
} Path;

/* The parameter is the cumulative chord length. Takes ownership of the spline. */
Path *path_new(Spline *spline);
/* A path whose parameter is the arc length, at the knots. It suits a spline whose speed is uniform within segments. */
Path *path_new_by_arc_length(Spline *spline);
void path_unref(Path *path);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Path, path_unref)

static inline double path_period(const Path *path) { return path->knots[path->spline->n]; }

/* The increase of the parameter that leads forwards from one point to another: to - from, modulo the period. */
double path_ahead(const Path *path, double from, double to);

HsVec2 path_point(const Path *path, double u);
HsVec2 path_tangent(const Path *path, double u);
/* Positive where the path turns left. */
double path_curvature(const Path *path, double u);

/* The area that the line from the origin has swept, as the parameter went from 0 to u. */
double path_swept_area(const Path *path, double u);

/* The integral of the position over the inside of the path, with the sign of its area. */
HsVec2 path_moment(const Path *path);

/* The ascending list of `from`, the knots between `from` and `to`, and `to`. With `only_corners`, knots at which the
 * path is smooth are left out. */
GArray *path_breakpoints(const Path *path, double from, double to, gboolean only_corners);

/* The parameters of the knots from `from` up to `to`, with more between them so that none are over `longest` apart. */
GArray *path_divide(const Path *path, double from, double to, double longest);

/* The parameter at which a path leaves a region, by bisection between one that is inside and one that is not. The
 * result is just outside. */
typedef gboolean (*RegionTest)(gconstpointer region, HsVec2 x);
double path_find_exit(const Path *path, RegionTest contains, gconstpointer region, double inside, double outside);

/* The part of a path between two parameters. */
typedef struct {
  const Path *path;
  double from, to;
} Span;

/* The closed path along these spans, one after another. */
Path *path_join(int n_spans, const Span *spans);

/* A copy of the path in which each corner that turns right is rounded to about this radius. */
Path *path_round(const Path *path, double radius);
