/* Lengths, angles and normals of a rim. The public ones are declared in mesh.h. */
#pragma once

#include <heleshaw/mesh.h>

/* The mean distance between successive nodes of the free rim. */
double rim_mean_spacing(const HsRim *rim);

/* The least value of hs_rim_resolution(). */
double rim_least_spacing(const HsRim *rim);

/* The node at which the rim turns most. The edges at contact points do not count, since they bend at once to a new
 * contact angle. */
int rim_sharpest_node(const HsRim *rim);
/* The angle by which the rim turns there, without its sign. */
double rim_sharpest_turn(const HsRim *rim);

/* The largest angle, in radians, by which a resolved rim turns at one node. */
static const double SHARPEST_RESOLVED_TURN = 0.6;

/* The mean of a loop's nodes. */
HsVec2 rim_loop_centre(const HsRim *rim, int loop);
