/* Contact points, where the free rim meets a wall, and the nodes on the wetted walls between them. */
#pragma once

#include "chamber/nearest.h"

/* For each wall, whether the fluid wets any of it. The caller frees the array. */
gboolean *rim_wet_walls(const HsRim *rim);

/* Whether an arc of the free rim starts at this contact point. If not, an arc ends there. */
static inline gboolean contact_starts_arc(const HsRim *rim, int node) { return rim->kind[node] == HS_RIM_FREE; }

/* Whether a node is a contact point on an end of a channel that follows the rim. */
gboolean contact_is_on_moving_end(const HsRim *rim, int node);

/* The angle that a contact point tends to. It is the chamber's, except on a moving end, which is no true wall, and
 * which the rim crosses at right angles. */
static inline double contact_angle_at(const HsRim *rim, int node, double of_chamber) {
  return contact_is_on_moving_end(rim, node) ? G_PI / 2 : of_chamber;
}

/* The present position of a contact point on its section of wall. Of the parameters that differ by whole periods, the
 * result has the one nearest to the node's parameter when the rim was discretised. */
WallPoint contact_wall_point(const HsRim *rim, int node);

/* The node at which the wetted wall beside a contact point ends: another contact point, or the end of the section. */
int contact_wetted_end(const HsRim *rim, int node);
double contact_wetted_length(const HsRim *rim, int node);

/* By node, a weight that is 1 at a contact point, and falls linearly along its arc to zero in the middle. The caller
 * frees the array. */
double *contact_nearness(const HsRim *rim, int node);

/* The end of a contact point's section of wall, on the wet side or the dry side: a corner, or the end of a port. */
typedef struct {
  double distance; /* from the contact point; infinite if the section has no ends */
  int beyond;      /* the section beyond that end */
  int step;        /* 1 if the end lies forwards along the wall, and else -1 */
} SectionEnd;

SectionEnd contact_section_end(const HsRim *rim, int node, gboolean wet);

/* Puts the contact points of `x` on their walls, and slides the nodes on the walls along with them. */
void rim_follow_walls(const HsRim *rim, HsVec2 *x);
