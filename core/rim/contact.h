/* Contact points, where the free rim meets a wall, and the nodes on the wetted walls between them. */
#pragma once

#include "chamber/nearest.h"

/* For each wall, whether the fluid wets any of it. The caller frees the array. */
gboolean *rim_wet_walls(const HsRim *rim);

/* Whether the free rim leaves the wall at this contact point, and else arrives there. */
static inline gboolean contact_leaves(const HsRim *rim, int node) { return rim->kind[node] == HS_RIM_FREE; }

/* Where a contact point now is on its piece of wall. The parameter is that nearest to the one that it started at. */
WallPoint contact_wall_point(const HsRim *rim, int node);

/* The node at which the wetted wall behind a contact point ends, at another such point or at the end of its piece. */
int contact_wetted_end(const HsRim *rim, int node);
double contact_wetted_length(const HsRim *rim, int node);

/* The end of a contact point's piece of wall, on its wet side or its dry one. */
typedef struct {
  double distance; /* infinite if the piece has no ends */
  int beyond;      /* the piece that follows */
  int step;        /* 1 if that is forwards along the wall, and else -1 */
} Corner;

Corner contact_corner(const HsRim *rim, int node, gboolean wet);

/* Puts the contact points of `x` on their walls, and slides the nodes on the walls along with them. */
void rim_follow_walls(const HsRim *rim, HsVec2 *x);
