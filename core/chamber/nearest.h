/* The point of the walls that is nearest to a given point. */
#pragma once

#include "chamber/chamber.h"

/* A point on a wall, as the nearest one to some given point. */
typedef struct {
  int section; /* -1 if there are no walls */
  double u;    /* the wall's parameter */
  HsVec2 x, tangent;
  double depth; /* the distance to the given point, negative if that is outside the chamber */
} WallPoint;

WallPoint chamber_nearest(const Chamber *chamber, HsVec2 x);

/* The nearest point within one section. */
WallPoint chamber_nearest_on(const Chamber *chamber, int section, HsVec2 x);
