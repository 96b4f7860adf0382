/* Placing a rim in a chamber, which divides the air into bodies. */
#pragma once

#include "chamber/chamber.h"

/* Gives each node its section of wall, or -1, and its parameter along that wall, and then finds the bodies of air.
 * It takes ownership of the two arrays. The rim's positions must be set. */
void rim_set_walls(HsRim *rim, const Chamber *chamber, int *section, double *along);

/* Whether a loop is a hole that stands for a body of air by itself. In a chamber none does, for there the air can lie
 * against walls, and the rim lists its bodies. */
gboolean rim_loop_is_air_body(const HsRim *rim, int loop);

/* The number of bounded bodies of air. */
int rim_count_holes(const HsRim *rim);
