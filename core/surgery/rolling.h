/* Bridging a gap or cutting a neck, by rolling a disc along a finely divided polygon. The disc cannot enter where the
 * gap or the neck is narrower than itself, and the new boundary follows the disc. The disc's centre stays in the
 * chamber, so a new boundary that reaches a wall meets it squarely. */
#pragma once

#include "chamber/chamber.h"

typedef struct {
  GArray *arcs;      /* Arc: the new ones */
  gboolean *touched; /* by loop of the polygon: the new arcs replace it */
  GArray *tips;      /* HsVec2: the points that lie on the disc */
  GArray *cut;       /* HsVec2: the polygon's points that are gone */
} Rolling;

typedef struct {
  double radius;
  gboolean in_fluid; /* it rolls there to cut a neck, and else in the air */
  const Chamber *chamber;
} Disc;

/* Only the stretch around the two edges `seeds` is changed. The polygon's edges must be well below the radius. Each of
 * its loops is an arc of the free rim, and the last edge of an open one has the kind of a wall. Returns FALSE if the
 * disc passes at the seeds. */
gboolean rolling_find(const HsRim *polygon, Disc disc, const int seeds[2], Rolling *rolling);

void rolling_clear(Rolling *rolling);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rolling, rolling_clear)
