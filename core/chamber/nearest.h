/* The point of the walls that is nearest to a given point. */
#pragma once

#include "chamber/chamber.h"

/* The point of the walls that is nearest to some x. */
typedef struct {
  int section; /* -1 if there are no walls */
  double u;
  HsVec2 x, tangent;
  double depth; /* the distance, negative outside the chamber */
} WallPoint;

WallPoint chamber_nearest(const Chamber *chamber, HsVec2 x);

WallPoint chamber_nearest_on(const Chamber *chamber, int section, HsVec2 x);
