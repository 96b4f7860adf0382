/* A closed spline with one parameter all round it, which is near enough its arc length. The parameter may run on past
 * the period. Paths are counted by reference. */
#pragma once

#include "curves/spline.h"

typedef struct {
  Spline *spline;
  double *knots; /* the parameter at each point, and last the period */
  double *swept; /* path_swept() at the same */
} Path;

/* Takes ownership of the spline. */
Path *path_new(Spline *spline);
void path_unref(Path *path);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Path, path_unref)

static inline double path_period(const Path *path) { return path->knots[path->spline->n]; }

/* How far it is forwards from one parameter to another: from 0 up to the period. */
double path_ahead(const Path *path, double from, double to);

HsVec2 path_point(const Path *path, double u);
HsVec2 path_tangent(const Path *path, double u);
/* Positive where the path turns left. */
double path_curvature(const Path *path, double u);

/* The area that the line from the origin has swept, as the parameter went from 0 to u. */
double path_swept(const Path *path, double u);

/* The parameters from `from` up to `to` that are knots, or only those that are corners, with both ends. */
GArray *path_breaks(const Path *path, double from, double to, gboolean only_corners);

/* The parameters of the knots from `from` up to `to`, with more between them so that none are over `longest` apart. */
GArray *path_divide(const Path *path, double from, double to, double longest);

/* The part of a path between two parameters. */
typedef struct {
  const Path *path;
  double from, to;
} Span;

/* The closed path along these spans, one after another. */
Path *path_join(int n_spans, const Span *spans);

/* The same path, with each corner at which it turns right rounded to about this radius. */
Path *path_round(const Path *path, double radius);
