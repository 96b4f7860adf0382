/* The narrow places of a rim: where it comes near to itself or to a wall. */
#pragma once

#include <heleshaw/mesh.h>

/* The kinds of narrow place. */
typedef enum {
  NECK,      /* a neck */
  AIR_GAP,   /* a gap between two bodies of fluid, or to a dry wall */
  WALL_FILM, /* the fluid between the free rim and a wall */
  WET_WALL,  /* from a contact point to a corner, a port or another contact point */
  DRY_WALL,  /* from a contact point to a corner or a port */
  N_NARROWING_KINDS,
  NOT_NARROW = N_NARROWING_KINDS
} NarrowingKind;

/* Where two parts of the rim that are far apart along it come closest. */
typedef struct {
  double width;   /* infinite if none come within reach */
  double spacing; /* of the nodes there */
  double way;     /* how far apart the two sides are along the rim; infinite between two loops */
  int node, far;  /* one on each side; the far one is -1 on a dry wall, and at a corner */
  gboolean at_port;
  HsVec2 place;
} Narrowing;

typedef struct {
  gboolean crosses, crosses_wall; /* the rim crosses itself or a wall, and which of the two it is */
  HsVec2 crossing;
  int crossing_loops[2];
  Narrowing narrowest[N_NARROWING_KINDS];
  Narrowing coarsest; /* the neck or sharp wedge of fluid that is thinnest against the node spacing */
} Clearance;

/* Looks at the polygon through all nodes, for gaps up to `reach` or half the local spacing. */
Clearance rim_clearance(const HsRim *rim, double reach);

/* The two sides of a wedge come as close as one likes near its tip. So a gap or a neck is closed only if it is narrower
 * than a width, and the way along the rim is `detour` times as long as it is wide. */
typedef struct {
  double width, detour;
} Threshold;

typedef struct {
  Threshold limits[N_NARROWING_KINDS];
} Thresholds;

static const double DETOUR_TO_TOUCH = 100;

/* The same, for gaps and necks up to twice their limits. */
Clearance rim_clearance_for(const HsRim *rim, Thresholds thresholds);

/* For each node, the narrowest neck or gap there that has the limit's detour, up to twice its width. */
void rim_narrowings(const HsRim *rim, NarrowingKind across, Threshold limit, Narrowing *narrowings);

/* For each node, the width of the fluid and of the air there. Each is infinite beyond `n_spacings` node spacings. */
void rim_necks_and_air_gaps(const HsRim *rim, double n_spacings, double *necks, double *gaps);

/* Two parts of the rim are in contact when the air between them is narrower than this many equivalent radii. */
static const double CONTACT_DISTANCE = 1e-4;

/* Triangles cannot fill a neck that is a tenth of the node spacing wide. */
static inline gboolean is_too_thin_to_mesh(Narrowing neck) { return neck.width < 0.1 * neck.spacing; }
