/* The outcome of a surgery, which is a change of a rim's topology: the new rim, and how it relates to the old one. */
#pragma once

#include <heleshaw/mesh.h>

typedef struct {
  HsRim *rim;          /* NULL if no fluid is left */
  int *origin;         /* by new loop: the old loop of which it is an unchanged copy, or -1 */
  gboolean *replaced;  /* by old loop: no new loop is an unchanged copy of it */
  gboolean vanishes;   /* the replaced loops were a drop, which is gone */
  gboolean reconnects; /* the arcs are connected differently; if not, one arc has merely changed its shape */
  int n_crumbs;        /* the number of new loops too small to resolve, whose area the others have absorbed */
  double moved_area;   /* the area that the cut removed or the bridge added, before the total was restored */
  /* The corrections that restore area and masses are made within about the distance `reach` of `centre`. */
  HsVec2 centre;
  double reach;
} Surgery;

void surgery_clear(Surgery *surgery);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Surgery, surgery_clear)

/* The weight of those corrections at a point, from 0 to 1. */
static inline double surgery_correction_weight(const Surgery *surgery, HsVec2 x) {
  return exp(-pow(hs_distance(x, surgery->centre) / surgery->reach, 2));
}
