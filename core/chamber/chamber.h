/* The chamber: the fixed walls that hold the fluid, and the ports in them. Each wall is a closed path. */
#pragma once

#include "curves/boxes.h"
#include "curves/path.h"

#include <heleshaw/mesh.h>

/* An edge on a wall is at most this fraction of the chamber's width there. */
static const double EDGE_OVER_WIDTH = 0.7;

/* A section: a part of one wall that has no corner, and is of one kind. */
typedef struct {
  int wall;
  double from, to;        /* the wall's parameters at the two ends */
  gboolean is_closed;     /* the section is the whole of a smooth wall, and has no ends */
  gboolean is_moving_end; /* it lies on an end of a channel that follows the rim */
  HsRimKind kind;
  int port;        /* the port's index in the study's list, or -1 */
  GArray *samples; /* WallSample: a polyline close enough to the wall to start the search for a nearest point */
  Box box;         /* around the samples */
} WallSection;

/* Between two samples a wall turns by at most this angle. */
static const double SAMPLE_TURN = 0.08;

/* Parameters are kept this fraction of the period inside a section, so that the tangent at an end of the section is its
 * own and not its neighbour's. */
static const double SECTION_MARGIN = 1e-12;

typedef struct {
  double u; /* the wall's parameter */
  HsVec2 x;
} WallSample;

typedef struct {
  int wall;
  double from, to; /* the whole wall if they are a period apart */
  HsRimKind kind;
  int number; /* the port's index in the study's list */
} Port;

/* A kink: a short and shallow bend in a wall, such as a rounded blunt corner. The mesh has a vertex in its middle, as
 * at a corner, in place of the many small edges that would follow the bend. */
typedef struct {
  const Path *path;
  double middle, length; /* in the wall's parameter */
  double size;           /* of the longest edge that may end in it */
} Kink;

/* An unbounded fluid is cut off at a far circle. That circle is the chamber's outer wall and its only pressure port,
 * but has the condition dp/dr = -p / radius. A source and a dipole meet this condition exactly, so the circle's error
 * falls as the fourth power of its radius. */
typedef struct {
  double radius; /* 0 unless the fluid is unbounded */
  HsVec2 centre;
  double reach;           /* the distance from the centre within which the circle costs the rim no accuracy */
  double obstacle_area;   /* of all the obstacles */
  HsVec2 obstacle_moment; /* the integral of the position over them */
} FarCircle;

/* A straight channel whose two ends follow the rim. See channel.h. Positions are given along its axis, and across it
 * towards the left of that axis. */
typedef struct {
  HsVec2 axis; /* a unit vector along x or y; zero if the chamber stays where it is */
  gboolean
      has_finger;     /* the fluid fills the front end, towards which the axis points, and does not fill the rear end */
  double rear, front; /* the positions of the ends at time zero */
  double right, left; /* the positions of the sides */
  double travel;      /* how far the ends have moved along the axis */
  double tail;        /* how much further back the rear end lies than that would put it */
  gboolean traps_air;
  GArray *ports; /* EndPort */
} Channel;

/* A port on an end of such a channel. */
typedef struct {
  gboolean is_in_front;
  double right, left;
  HsRimKind kind;
  int number;
} EndPort;

/* Chambers are counted by reference. */
typedef struct {
  GPtrArray *walls;   /* Paths, with the chamber on their left */
  GArray *sections;   /* WallSection, in order along each wall */
  gboolean bounded;   /* if not, the walls are all obstacles in the open plane */
  gboolean traps_air; /* enclosed air keeps its volume, unless it touches a port */
  double area;        /* infinite in the open plane */
  double size;        /* a scale of length: a quarter of the longest wall's perimeter */
  GArray *sources;    /* SizeSource: the longest edges that the walls' curvature and the chamber's width allow */
  GArray *kinks;      /* Kink */
  FarCircle far;
  Channel channel;
} Chamber;

/* The chamber of a free drop: the whole plane, with no walls and no ports. */
const Chamber *chamber_open_plane(void);

static inline gboolean chamber_has_walls(const Chamber *chamber) { return chamber->walls->len > 0; }

/* Takes a reference to the walls. `ports` may be NULL. */
Chamber *chamber_new(GPtrArray *walls, gboolean bounded, const GArray *ports);
/* Makes the last wall a far circle, unless the radius is 0. That circle does not count in the chamber's size. */
void chamber_set_far_circle(Chamber *chamber, FarCircle far);
const Chamber *chamber_ref(const Chamber *chamber);
void chamber_unref(Chamber *chamber);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chamber, chamber_unref)

static inline gboolean chamber_follows(const Chamber *chamber) { return hs_norm(chamber->channel.axis) > 0; }

/* The displacement of the chamber since time zero. */
static inline HsVec2 chamber_travel(const Chamber *chamber) {
  return hs_scale(chamber->channel.travel, chamber->channel.axis);
}

static inline const WallSection *chamber_section(const Chamber *chamber, int section) {
  return &g_array_index(chamber->sections, WallSection, section);
}
static inline gboolean chamber_section_is_far(const Chamber *chamber, int section) {
  return chamber->far.radius > 0 && chamber_section(chamber, section)->kind == HS_RIM_PRESSURE_PORT;
}

static inline const Path *chamber_path(const Chamber *chamber, int section) {
  return chamber->walls->pdata[chamber_section(chamber, section)->wall];
}

/* A point just inside the chamber, beside one of its walls. It tells whether an outline covers that wall, even if the
 * outline runs along the wall itself. */
HsVec2 chamber_point_beside_wall(const Chamber *chamber, int wall);

/* The next section of the same wall, forwards for a step of 1 and backwards for -1. */
int chamber_next_section(const Chamber *chamber, int section, int step);

/* For each wall but the far circle, a polygon through its samples as a GArray of HsVec2, with no side longer than
 * `longest`. */
GPtrArray *chamber_outlines(const Chamber *chamber, double longest);
