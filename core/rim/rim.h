/* Rims that own their arrays, and the chamber that each lies in. */
#pragma once

#include "chamber/chamber.h"

/* A stretch of dry wall that bounds a body of air. */
typedef struct {
  int body, wall;
  int start, end; /* the contact points at its ends, or -1 if the whole wall is dry */
  double length;  /* in the wall's parameter, when the rim was discretised */
} DryWall;

/* How a rim lies on the chamber's walls. The structure is counted by reference, and shared by the copies of a rim. */
struct HsRimWalls {
  const Chamber *chamber;
  int *section; /* by node: the section of wall under the segment to the next node, or -1 */
  /* By node on a wall: the wall's parameter there when the rim was discretised. From one contact point to the next it
   * increases without wrapping round at the period. */
  double *along;
  int *air;                 /* the storage of HsRim's `air` */
  gboolean *trapped;        /* the storage of HsRim's `trapped` */
  double *air_constant;     /* by body of air: the part of its area that does not depend on the nodes */
  GArray *dry_walls;        /* DryWall */
  struct HsRimWalls *owner; /* the structure whose arrays these are, if this is a copy in a chamber that has moved */
};

/* These two accept NULL. */
struct HsRimWalls *rim_walls_ref(struct HsRimWalls *walls);
void rim_walls_unref(struct HsRimWalls *walls);

/* A copy of the walls, in a channel whose ends have moved together. See chamber/channel.h. */
struct HsRimWalls *rim_walls_moved(struct HsRimWalls *walls, double travel);

/* `counts` gives each loop's number of nodes. The positions are left to fill, through rim_positions(). */
HsRim *rim_new(int order, int n_loops, const int *counts);
HsRim *rim_copy(const HsRim *rim);
void rim_free(HsRim *rim);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsRim, rim_free)

static inline HsVec2 *rim_positions(HsRim *rim) { return (HsVec2 *)rim->x; }
static inline int rim_loop_size(const HsRim *rim, int loop) {
  return rim->loop_start[loop + 1] - rim->loop_start[loop];
}

/* Whether a loop touches no wall. The last segment tells, because a loop with contact points ends on a wall. */
static inline gboolean rim_loop_is_free(const HsRim *rim, int loop) {
  return rim->kind[rim->loop_start[loop + 1] - 1] == HS_RIM_FREE;
}

static inline gboolean rim_is_at_port(const HsRim *rim, int node) {
  return hs_rim_node_kind(rim, node) == HS_NODE_ON_PORT;
}

/* How many nodes the free rim has, less one for each of its open arcs. */
int rim_count_free_nodes(const HsRim *rim);

/* A free drop lies in a chamber that has no walls. */
static inline const Chamber *rim_chamber(const HsRim *rim) {
  return rim->walls ? rim->walls->chamber : chamber_open_plane();
}
static inline gboolean rim_has_walls(const HsRim *rim) { return chamber_has_walls(rim_chamber(rim)); }

/* Whether the rim's study has a `chamber` section that does anything, even if only to trap air. */
static inline gboolean rim_is_in_chamber(const HsRim *rim) { return rim->walls != NULL; }

/* The section of wall under the segment from a node to the next, or -1 on the free rim. */
static inline int rim_wall_section(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_FREE ? -1 : rim->walls->section[node];
}

/* The port under the segment from a node to the next, or -1. */
static inline int rim_port(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_FREE ? -1 : chamber_section(rim_chamber(rim), rim_wall_section(rim, node))->port;
}

/* Returns `vertex` if the edge that starts there is free, and `other` if that edge is on a wall. */
static inline int rim_free_or(const HsRim *rim, int vertex, int other) {
  return rim->kind[vertex] == HS_RIM_FREE ? vertex : other;
}

static inline gboolean rim_is_unbounded(const HsRim *rim) { return rim_chamber(rim)->far.radius > 0; }

/* Whether a node lies on the far circle of an unbounded fluid. */
static inline gboolean rim_is_far(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_PRESSURE_PORT && rim_is_unbounded(rim);
}
