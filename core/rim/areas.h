/* The conserved measure of fluid and of air, which is area. Steps, extrapolation, remeshing and surgery all measure
 * and restore it through this file, and through the public functions on areas in mesh.h. */
#pragma once

#include <heleshaw/mesh.h>

/* The area of each loop, negative for a hole. The caller frees the array. */
double *rim_loop_areas(const HsRim *rim);

/* hs_rim_area() without the far circle, whose size would leave few digits for changes of the rest. */
double rim_near_area(const HsRim *rim);

/* The area that results and formulas report: the fluid's, or the air's if the fluid is unbounded. */
double rim_reported_area(const HsRim *rim);

/* The area of each body of air. The caller frees the array. */
double *air_areas(const HsRim *rim);

/* Shifts the nodes `x`, numbered as in `rim`, along their normals until each trapped body of air has the given area. */
gboolean air_restore(const HsRim *rim, HsVec2 *x, const double *areas, GError **error);

/* Restores the areas of the trapped air, and then those of the loops. */
gboolean rim_restore_all_areas(const HsRim *rim, HsVec2 *x, const double *of_loops, const double *of_air,
                               GError **error);

/* Gives a rim the areas of another that has the same loops and bodies of air. */
gboolean rim_match_areas(HsRim *rim, const HsRim *model, GError **error);
