/* The widths at which the narrowings of a rim count as closed, and the study's rules for what the run does then. */
#pragma once

#include "rim/clearance.h"

typedef struct {
  /* The keys of the study's `topology`. `contact`, `pinch_off` and `vanishing` are 0 to stop the run at that event, and
   * 1 to go on. */
  int contact, pinch_off, vanishing;
  double width, closed_gap, closed_neck;
  gboolean width_is_default; /* it then follows the accuracy, and is no part of the model */
  gboolean uses_width; /* the topology can change, or the run has a chamber, whose corners are passed by surgery */
  double wall_width;   /* the width for narrowings at walls: `width`, or 0 if there are no walls */
  double accuracy;     /* the study's, or NAN */
} TopologyRules;

/* Rims merge at this fraction of topology.width. An air gap contains no cells, so it can be followed to a smaller width
 * than a neck. */
static const double AIR_GAP_OVER_WIDTH = 0.25;

/* No air gap or neck is followed below these widths, over R. */
static const double LEAST_CLOSED_GAP = 1e-5, LEAST_CLOSED_NECK = 4e-5;

/* The thresholds for each kind of narrowing on this rim. */
Thresholds thresholds_for(const TopologyRules *topology, const HsRim *rim);
