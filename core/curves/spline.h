/* A closed cubic spline that keeps corners. */
#pragma once

#include "curves/sizes.h"

typedef struct {
  int n;
  HsVec2 *points;
  gboolean *corner;
  HsVec2 *leaving, *arriving; /* the derivatives at both ends of each segment, whose parameter runs from 0 to 1 */
  double *length;             /* of each segment */
  double offset;              /* without a corner, the first node is laid this fraction of an edge past point 0 */
} Spline;

/* The turn, in radians, that is always a corner. An octagon that a user gives is meant as one, while a computed
 * rim may turn as much at the tip of a finger. */
static const double GIVEN_CORNER = 0.6, COMPUTED_CORNER = 0.96;

/* No two successive points may coincide. */
Spline *spline_new(int n_points, const HsVec2 *points, double corner_turn);
void spline_free(Spline *spline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Spline, spline_free)

double spline_length(const Spline *spline);

/* The point of a segment at the parameter s, and its derivative. */
HsVec2 spline_at(const Spline *spline, int segment, double s);
HsVec2 spline_slope(const Spline *spline, int segment, double s);

/* The point that lies `arc` along one segment. */
HsVec2 spline_point(const Spline *spline, int segment, double arc);

/* A spline in the making. Each segment ends where the next starts. */
typedef struct {
  GArray *points, *corner, *leaving, *arriving;
} Segments;

Segments segments_new(void);
void segments_add(Segments *segments, HsVec2 start, gboolean corner, HsVec2 leaving, HsVec2 arriving);
/* Adds the part of another spline's segment between two values of its parameter. */
void segments_add_part(Segments *segments, const Spline *spline, int segment, double from, double to);
/* Uses the segments up. */
Spline *segments_close(Segments *segments);

/* The same curve, with points added until no segment is longer than `sizes` allows. */
Spline *spline_refine(const Spline *spline, Sizes *sizes);
