/* What a surgery has made of a rim. */
#pragma once

#include <heleshaw/mesh.h>

typedef struct {
  HsRim *rim;          /* NULL if no fluid is left */
  int *origin;         /* by new loop: the old loop that it still is, or -1 */
  gboolean *replaced;  /* by old loop */
  gboolean vanishes;   /* the replaced loops were a drop, which is gone */
  gboolean reconnects; /* it does more than change the shape of one arc */
  int n_crumbs;        /* the loops that would have been too small to follow, and that the others have taken in */
  double moved_area;   /* that the cut took or the bridge added, before it was made up */
  /* Whatever has to be made up, such as area, is added within about this distance of this place. */
  HsVec2 centre;
  double reach;
} Surgery;

void surgery_clear(Surgery *surgery);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Surgery, surgery_clear)

/* The share of what is made up that a point gets, from 0 to 1. */
static inline double surgery_nearness(const Surgery *surgery, HsVec2 x) {
  return exp(-pow(hs_distance(x, surgery->centre) / surgery->reach, 2));
}
