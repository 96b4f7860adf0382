/* Bridging an air gap or cutting a neck, by rolling a disc along a finely divided polygon. The disc cannot enter where
 * the air gap or the neck is narrower than itself, and there the new boundary follows the disc, in a circular arc that
 * is called a tip. The disc's centre stays in the chamber, so a new boundary that reaches a wall meets it at a right
 * angle. */
#pragma once

#include "chamber/chamber.h"

typedef struct {
  GArray *arcs;      /* Arc: the new arcs */
  gboolean *touched; /* by loop of the polygon: the new arcs replace it */
  GArray *tips;      /* HsVec2: the points of the new arcs that lie on tips */
  GArray *cut;       /* HsVec2: the polygon's points that were removed */
} Rolling;

typedef struct {
  double radius;
  gboolean in_fluid; /* the disc rolls in the fluid to cut a neck, and else in the air to bridge an air gap */
  const Chamber *chamber;
} Disc;

/* Finds the new arcs. Only the part of the polygon around the two edges `seeds` is changed. The polygon's edges must be
 * much shorter than the radius. Each of its loops is an arc of the free rim, and an open arc is closed by a last edge
 * that has the kind of a wall. Returns FALSE if the disc can reach a seed, or if the new arcs cannot be traced. */
gboolean rolling_find(const HsRim *polygon, Disc disc, const int seeds[2], Rolling *rolling);

void rolling_clear(Rolling *rolling);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rolling, rolling_clear)
