/* Placing a rim in a chamber, and finding the bodies of air, which are the connected components of the air. */
#pragma once

#include "chamber/chamber.h"

/* Gives each node its section of wall, or -1, and its parameter along that wall, and then finds the bodies of air. The
 * rim takes ownership of the two arrays. Its positions must already be set. */
void rim_set_walls(HsRim *rim, const Chamber *chamber, int *section, double *along);

/* Whether a loop is a hole that counts as a body of air by itself. This is always false in a chamber, where air can
 * also be bounded by walls, and where the rim's `air` lists the bodies instead. */
gboolean rim_loop_is_air_body(const HsRim *rim, int loop);

/* The number of bounded bodies of air. */
int rim_count_holes(const HsRim *rim);
