/* How a rim lies on the walls of its chamber. */
#pragma once

#include "mesh/chamber.h"

/* It is counted by reference, and shared by the copies of a rim. */
struct HsRimWalls {
  const Chamber *chamber;
  int *piece;    /* by node: the piece under the way to the next, or -1 */
  double *along; /* by node on a wall: its parameter when the rim was laid; it runs on from one contact to the next */
  int *air;
  gboolean *trapped;
  double *air_constant; /* by body of air: the part of its area that no node changes */
};

/* Puts a rim in a chamber. It takes ownership of the two arrays, and the rim's positions must be set. */
void rim_set_walls(HsRim *rim, const Chamber *chamber, int *piece, double *along);
void walls_unref(struct HsRimWalls *walls);

static inline const Chamber *rim_chamber(const HsRim *rim) { return rim->walls ? rim->walls->chamber : NULL; }
static inline gboolean rim_has_walls(const HsRim *rim) { return rim->walls && rim->walls->chamber->walls->len > 0; }

/* For each wall, whether the fluid wets any of it. The caller frees the array. */
gboolean *rim_wet_walls(const HsRim *rim);

/* Whether the free rim leaves the wall at this contact point, and else arrives there. */
static inline gboolean contact_leaves(const HsRim *rim, int node) { return rim->kind[node] == HS_RIM_FREE; }

/* Where a contact point now is on its piece of wall. The parameter is that nearest to the one that it started at. */
Foot contact_foot(const HsRim *rim, int node);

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

/* The area that the walls of a loop sweep about the origin. It is that of the true walls, and not of their
 * edges, so it does not change when they are meshed anew. */
double walls_swept(const HsRim *rim, int loop);

/* The same for one free edge. */
double edge_swept(const HsRim *rim, int first_node, HsVec2 origin);

/* Finds the bodies of air. rim_set_walls() calls it. */
void air_find(HsRim *rim);

/* The area of each body. The caller frees the array. */
double *air_areas(const HsRim *rim);

/* hs_rim_restore_areas() for the trapped bodies. */
gboolean air_restore(const HsRim *rim, HsVec2 *x, const double *areas, GError **error);
