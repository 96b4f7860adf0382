/* Rims that own their arrays, and what the core alone asks of a rim. */
#pragma once

#include <heleshaw/mesh.h>

/* `counts` gives each loop's number of nodes. The positions are left to fill, through rim_positions(). */
HsRim *rim_new(int order, int n_loops, const int *counts);
HsRim *rim_copy(const HsRim *rim);
void rim_free(HsRim *rim);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsRim, rim_free)

static inline HsVec2 *rim_positions(HsRim *rim) { return (HsVec2 *)rim->x; }
static inline int rim_loop_size(const HsRim *rim, int loop) {
  return rim->loop_start[loop + 1] - rim->loop_start[loop];
}

/* A loop with contact points ends on a wall. */
static inline gboolean rim_loop_is_free(const HsRim *rim, int loop) {
  return rim->kind[rim->loop_start[loop + 1] - 1] == HS_RIM_FREE;
}

static inline gboolean rim_is_at_port(const HsRim *rim, int node) {
  return hs_rim_node_kind(rim, node) == HS_NODE_ON_PORT;
}

/* How many nodes the free rim has, less one for each of its open arcs, and how far apart they are. */
int rim_free_nodes(const HsRim *rim);
double rim_mean_spacing(const HsRim *rim);

/* The shortest distance between two successive nodes. */
double rim_least_spacing(const HsRim *rim);

/* The node at which the rim turns most. The edges at contact points do not count, since they bend at once to a new
 * contact angle. */
int rim_sharpest_node(const HsRim *rim);

/* The mean of a loop's nodes. */
HsVec2 rim_loop_centre(const HsRim *rim, int loop);

/* Each loop's area. The caller frees the array. */
double *rim_loop_areas(const HsRim *rim);

/* The kinds of narrow place. */
typedef enum {
  ACROSS_FLUID,   /* a neck */
  ACROSS_AIR,     /* a gap between two bodies of fluid, or to a dry wall */
  ACROSS_FILM,    /* the fluid between the free rim and a wall */
  ALONG_WET_WALL, /* from a contact point to a corner, a port or another contact point */
  ALONG_DRY_WALL, /* from a contact point to a corner or a port */
  N_NARROWS,
  ACROSS_NOTHING = N_NARROWS
} Across;

/* Where two parts of the rim that are far apart along it come closest. */
typedef struct {
  double width;   /* infinite if none come within reach */
  double spacing; /* of the nodes there */
  double way;     /* how far apart the two sides are along the rim; infinite between two loops */
  int node, far;  /* one on each side; the far one is -1 on a dry wall, and at a corner */
  gboolean at_port;
  HsVec2 place;
} Gap;

typedef struct {
  gboolean crosses;
  HsVec2 crossing;
  int crossing_loops[2];
  Gap narrowest[N_NARROWS];
  Gap coarsest; /* the neck or sharp wedge of fluid that is thinnest against the node spacing */
} Clearance;

/* Looks at the polygon through all nodes, for gaps up to `reach` or half the local spacing. */
Clearance rim_clearance(const HsRim *rim, double reach);

/* The two sides of a wedge come as close as one likes near its tip. So a gap or a neck is closed only if it is narrower
 * than a width, and the way along the rim is `detour` times as long as it is wide. */
typedef struct {
  double width, detour;
} Limit;

typedef struct {
  Limit limits[N_NARROWS];
} Closure;

static const double DETOUR_TO_TOUCH = 100;

/* The same, for gaps and necks up to twice their limits. */
Clearance rim_clearance_for(const HsRim *rim, Closure closure);

/* For each node, the narrowest neck or gap there that has the limit's detour, up to twice its width. */
void rim_narrows(const HsRim *rim, Across across, Limit limit, Gap *narrows);

/* For each node, the width of the fluid and of the air there. Each is infinite beyond `n_spacings` node spacings. */
void rim_necks_and_gaps(const HsRim *rim, double n_spacings, double *necks, double *gaps);

/* Two parts of the rim are in contact when the air between them is narrower than this many equivalent radii. */
static const double CONTACT_GAP = 1e-4;

/* Triangles cannot fill a neck that is a tenth of the node spacing wide. */
static inline gboolean is_too_thin_to_mesh(Gap neck) { return neck.width < 0.1 * neck.spacing; }
