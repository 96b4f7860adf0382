/* The lengths of edge that a chamber's walls need. */
#pragma once

#include "chamber/chamber.h"

typedef struct {
  double turn;     /* the largest angle by which an edge may turn */
  double accuracy; /* of the rim, over `radius`; 0 if every bend is to be resolved */
  double radius;
} WallGoal;

/* Fills the chamber's `sources` and `kinks`. No edge on a wall is then long against the chamber's width, or turns by
 * more than the goal allows, unless the bend is too small to matter at the goal's accuracy. */
void chamber_set_edge_sizes(Chamber *chamber, WallGoal goal);
