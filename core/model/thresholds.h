/* The widths at which the narrow places of a rim count as closed, and what the run does then. */
#pragma once

#include "rim/clearance.h"

typedef struct {
  /* The keys of the study's `topology`. Each of the first three is 0 for "stop", and 1 to go on. */
  int contact, pinch_off, vanishing;
  double width;
  gboolean uses_width; /* the topology can change, or the run has a chamber, whose corners are passed by surgery */
  double wall_width;   /* the width for narrow places at walls: `width`, or 0 if there are no walls */
  double accuracy;     /* the study's, or NAN */
} TopologyRules;

/* Rims merge at this fraction of topology.width. A gap needs no nodes, so it can be followed further than a neck. */
static const double AIR_GAP_OVER_WIDTH = 0.25;

/* The thresholds for each kind of narrow place on this rim. */
Thresholds thresholds_for(const TopologyRules *topology, const HsRim *rim);
