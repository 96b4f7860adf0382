/* The fixed walls that hold the fluid. */
#pragma once

#include "curves/boxes.h"
#include "curves/path.h"

#include <heleshaw/mesh.h>

/* A part of one wall that has no corner, and is of one kind. */
typedef struct {
  int wall;
  double from, to;
  gboolean is_whole; /* it is all of a smooth wall, and has no ends */
  HsRimKind kind;
  int port;        /* its place in the study's list, or -1 */
  GArray *samples; /* Station: enough points to find the nearest by their chords */
  Box box;
} WallSection;

/* Between two stations a wall turns by at most this angle. */
static const double SAMPLE_TURN = 0.08;

/* Parameters are kept this fraction of the period inside a piece, so that its own tangent is found at its ends. */
static const double SECTION_MARGIN = 1e-12;

typedef struct {
  double u;
  HsVec2 x;
} WallSample;

typedef struct {
  int wall;
  double from, to; /* the whole wall if they are a period apart */
  HsRimKind kind;
  int number;
} Port;

typedef struct {
  GPtrArray *walls; /* Paths, with the chamber on their left */
  GArray *sections; /* in order along each wall */
  gboolean bounded; /* if not, the walls are all obstacles in the open plane */
  gboolean traps_air;
  double area, size; /* the area is infinite in the open plane */
  GArray *sources;   /* SizeSource: the longest edges that the walls' bends and narrows allow */
} Chamber;

/* The chamber of a free drop: the whole plane, with no walls and no ports. */
const Chamber *chamber_open_plane(void);

static inline gboolean chamber_has_walls(const Chamber *chamber) { return chamber->walls->len > 0; }

/* Takes a reference to the walls. `ports` may be NULL. */
Chamber *chamber_new(GPtrArray *walls, gboolean bounded, const GArray *ports);
void chamber_free(Chamber *chamber);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chamber, chamber_free)

static inline const WallSection *chamber_section(const Chamber *chamber, int section) {
  return &g_array_index(chamber->sections, WallSection, section);
}
static inline const Path *chamber_path(const Chamber *chamber, int section) {
  return chamber->walls->pdata[chamber_section(chamber, section)->wall];
}

/* The next piece of the same wall, forwards for a step of 1 and backwards for -1. */
int chamber_next_section(const Chamber *chamber, int section, int step);

/* For each wall, a polygon through its samples as a GArray of HsVec2. Sides are divided until none is over `longest`.
 */
GPtrArray *chamber_outlines(const Chamber *chamber, double longest);
