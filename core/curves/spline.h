/* A closed cubic spline that keeps corners. */
#pragma once

#include "curves/sizes.h"

typedef struct {
  int n;
  HsVec2 *points;
  gboolean *corner;           /* by point */
  HsVec2 *leaving, *arriving; /* the derivatives at both ends of each segment, whose parameter runs from 0 to 1 */
  double *length;             /* of each segment */
  double offset; /* in a spline without corners, the first rim node is this fraction of an edge past point 0 */
} Spline;

/* In an outline that a user gives, a turn of more than this many radians is always a corner. An octagon, which turns by
 * 0.79, is meant to have corners. */
static const double GIVEN_CORNER = 0.6;
/* The threshold for a computed rim is higher, since a smooth one may turn as much as an octagon at a finger's tip. */
static const double COMPUTED_CORNER = 0.96;

/* No two successive points may coincide. */
Spline *spline_new(int n_points, const HsVec2 *points, double corner_turn);
/* The same, with further corners at the points for which `corner` is set. */
Spline *spline_new_with_corners(int n_points, const HsVec2 *points, const gboolean *corner, double corner_turn);
void spline_free(Spline *spline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Spline, spline_free)

double spline_length(const Spline *spline);

/* The point of a segment at the parameter s, and its derivative. */
HsVec2 spline_at(const Spline *spline, int segment, double s);
HsVec2 spline_derivative(const Spline *spline, int segment, double s);

/* The point at the arc length `arc` from the start of one segment. */
HsVec2 spline_point(const Spline *spline, int segment, double arc);

/* A spline under construction, with the arrays of Spline. Each segment ends where the next starts. */
typedef struct {
  GArray *points, *corner, *leaving, *arriving;
} SplineBuilder;

SplineBuilder spline_builder_new(void);
void spline_builder_add(SplineBuilder *builder, HsVec2 start, gboolean corner, HsVec2 leaving, HsVec2 arriving);
/* Adds the part of another spline's segment between two values of its parameter. */
void spline_builder_add_part(SplineBuilder *builder, const Spline *spline, int segment, double from, double to);
/* Closes the spline, which takes over the builder's arrays. */
Spline *spline_builder_finish(SplineBuilder *builder);

/* A copy of the curve, with points added until no segment is longer than `sizes` allows. */
Spline *spline_refine(const Spline *spline, Sizes *sizes);
