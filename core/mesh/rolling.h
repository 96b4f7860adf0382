/* Bridging a gap or cutting a neck, by rolling a disc along a finely divided polygon. The disc cannot enter where the
 * gap or the neck is narrower than itself, and the new boundary follows the disc. */
#pragma once

#include "mesh/rim.h"

typedef struct {
  GPtrArray *loops;  /* the new ones, as arrays of HsVec2 */
  gboolean *touched; /* by loop of the polygon: the new loops replace it */
  GArray *arcs;      /* HsVec2: the points that lie on the disc */
  GArray *cut;       /* HsVec2: the polygon's points that are gone */
} Rolling;

/* The disc rolls in the fluid to cut a neck, and else in the air. Only the stretch around the two edges `seeds` is
 * changed. The polygon's edges must be well below the radius. Returns FALSE if the disc passes at the seeds. */
gboolean rolling_find(const HsRim *polygon, gboolean in_fluid, double radius, const int seeds[2], Rolling *rolling);

void rolling_clear(Rolling *rolling);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rolling, rolling_clear)
