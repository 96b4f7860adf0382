/* A point of a branch, which is a steady state with its eigenvalues. */
#pragma once

#include "analysis/corrector.h"
#include "analysis/spectrum.h"
#include "results/point.h"

/* Points are reference-counted. */
typedef struct {
  double *z;          /* its vector, laid out as step_map.h describes */
  double arc;         /* how far it lies along the present step of the branch */
  GArray *real_parts; /* doubles: of the eigenvalues, from the right */
  Spectrum *spectrum; /* NULL for the point at which that step starts */
  PointKind kind;
  int unstable; /* how many eigenvalues have a positive real part */
  int critical; /* how many lie on the imaginary axis, at a special point */
} Point;

/* Takes ownership of z. */
Point *point_new(double *z);
void point_unref(Point *point);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Point, point_unref)

static inline GPtrArray *point_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)point_unref); }

/* Moves a point onto a steady state. It fails also if the rim there touches itself or a wall. */
gboolean point_correct(StepMap *map, Correction correction, Point *point, GError **error);

gboolean point_find_spectrum(StepMap *map, Point *point, GError **error);

/* The point at this arclength, on the line or parabola through two or three others. */
Point *point_between(const StepMap *map, int n_points, Point *const *points, double arc);

/* The arclength at which the key has its extremum, on the parabola through three points. */
double point_extremum_arc(const StepMap *map, Point *const points[3]);
