/* The narrowings of a rim: the places where it comes near to itself or to a wall. */
#pragma once

#include <heleshaw/mesh.h>

typedef enum {
  NECK,      /* the fluid between two parts of the free rim */
  AIR_GAP,   /* the air between two parts of the free rim, or between the free rim and a dry wall */
  WALL_FILM, /* the fluid between the free rim and a wall */
  WET_WALL,  /* the wet wall from a contact point to a corner, a port or another contact point */
  DRY_WALL,  /* the dry wall from a contact point to a corner or a port */
  N_NARROWING_KINDS,
  NOT_NARROW = N_NARROWING_KINDS
} NarrowingKind;

/* Where two parts of the rim that are far apart along it come closest. */
typedef struct {
  double width;        /* infinite if there is no narrowing within the distance searched */
  double spacing;      /* rim_quadratic_spacing() there */
  double arc_distance; /* the distance between the two sides along the rim; infinite between two loops */
  int node, far;       /* a node on each side; `far` is -1 if the other side is a dry wall or a corner */
  gboolean at_port;    /* one of the sides is a port */
  HsVec2 place;
} Narrowing;

typedef struct {
  gboolean crosses;      /* the rim crosses itself or a wall; the search then stops early */
  gboolean crosses_wall; /* what the rim crosses is a wall */
  HsVec2 crossing;
  int crossing_loops[2]; /* the loops of the two segments that cross */
  Narrowing narrowest[N_NARROWING_KINDS];
  Narrowing least_resolved; /* the neck, film or sharp wedge of fluid with the least ratio of width to node spacing */
} Clearance;

/* Searches the polygon through all nodes for crossings, and for narrowings up to a width of `reach` or half the local
 * spacing, whichever is larger. */
Clearance rim_clearance(const HsRim *rim, double reach);

/* When a narrowing counts as closed. A small width is not enough, because the two sides of a wedge come arbitrarily
 * close near its tip. The narrowing must be narrower than `width`, and its arc distance must also be more than
 * `least_arc_ratio` times its own width. */
typedef struct {
  double width, least_arc_ratio;
} Threshold;

typedef struct {
  Threshold limits[N_NARROWING_KINDS];
} Thresholds;

/* The `least_arc_ratio` for two sides to count as touching. */
static const double DETOUR_TO_TOUCH = 100;

/* Like rim_clearance(), with a threshold for each kind of narrowing. The search reaches to twice the largest width. */
Clearance rim_clearance_for(const HsRim *rim, Thresholds thresholds);

/* For each node, the narrowest narrowing of one kind that meets the limit's `least_arc_ratio` and is under twice its
 * `width`. Where there is none, the width is infinite. */
void rim_narrowings(const HsRim *rim, NarrowingKind kind, Threshold limit, Narrowing *narrowings);

/* For each node, the width of the fluid and of the air there. Each is infinite beyond `n_spacings` node spacings. */
void rim_necks_and_air_gaps(const HsRim *rim, double n_spacings, double *necks, double *air_gaps);

/* Two parts of the rim are in contact when the air between them is narrower than this fraction of the radius R. */
static const double CONTACT_DISTANCE = 1e-4;

/* Triangles cannot fill a neck that is narrower than this fraction of the node spacing. */
static const double THINNEST_MESHED_NECK = 0.1;

static inline gboolean is_too_thin_to_mesh(Narrowing neck) { return neck.width < THINNEST_MESHED_NECK * neck.spacing; }
