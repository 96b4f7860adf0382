/* A steady state with its eigenvalues. */
#pragma once

#include "analysis/corrector.h"
#include "analysis/spectrum.h"
#include "results/point.h"

/* Points are counted by reference. */
typedef struct {
  double *z;
  double arc;         /* how far it lies along the present step of the branch */
  GArray *real_parts; /* doubles: the real parts of the eigenvalues */
  Spectrum *spectrum; /* NULL for the point at which that step starts */
  PointKind kind;
  int unstable, critical; /* how many eigenvalues have a positive real part, and how many after those have none */
} Point;

/* Takes ownership of z. */
Point *point_new(double *z);
void point_unref(Point *point);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Point, point_unref)

static inline GPtrArray *point_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)point_unref); }

/* Moves a point onto a steady state. It fails also if the rim there touches itself or a wall. */
gboolean point_correct(StepMap *map, Correction correction, Point *point, GError **error);

gboolean point_find_spectrum(StepMap *map, Point *point, GError **error);

/* The point at this arc, on the line or parabola through two or three others. */
Point *point_between(const StepMap *map, int n_points, Point *const *points, double arc);

/* The arc at which the parabola of three points' values turns. */
double point_extremum_arc(const StepMap *map, Point *const points[3]);
