/* The fixed walls that hold the fluid. */
#pragma once

#include "mesh/geometry.h"
#include "mesh/path.h"

/* A part of one wall that has no corner, and is of one kind. */
typedef struct {
  int wall;
  double from, to;
  gboolean is_whole; /* it is all of a smooth wall, and has no ends */
  HsRimKind kind;
  int port;         /* its place in the study's list, or -1 */
  GArray *stations; /* Station: enough points to find the nearest by their chords */
  Box box;
} Piece;

typedef struct {
  double u;
  HsVec2 x;
} Station;

typedef struct {
  int wall;
  double from, to; /* the whole wall if they are a period apart */
  HsRimKind kind;
  int number;
} Port;

typedef struct {
  GPtrArray *walls; /* Paths, with the chamber on their left */
  GArray *pieces;   /* in order along each wall */
  gboolean bounded; /* if not, the walls are all obstacles in the open plane */
  gboolean traps_air;
  double area, size; /* the area is infinite in the open plane */
  GArray *sources;   /* SizeSource: the longest edges that the walls' bends and narrows allow */
} Chamber;

/* Takes a reference to the walls. `ports` may be NULL. */
Chamber *chamber_new(GPtrArray *walls, gboolean bounded, const GArray *ports);
void chamber_free(Chamber *chamber);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chamber, chamber_free)

static inline const Piece *chamber_piece(const Chamber *chamber, int piece) {
  return &g_array_index(chamber->pieces, Piece, piece);
}
static inline const Path *chamber_path(const Chamber *chamber, int piece) {
  return chamber->walls->pdata[chamber_piece(chamber, piece)->wall];
}

/* The next piece of the same wall, forwards for a step of 1 and backwards for -1. */
int chamber_next_piece(const Chamber *chamber, int piece, int step);

/* The point of the walls that is nearest to some x. */
typedef struct {
  int piece; /* -1 if there are no walls */
  double u;
  HsVec2 x, tangent;
  double depth; /* the distance, negative outside the chamber */
} Foot;

Foot chamber_foot(const Chamber *chamber, HsVec2 x);
Foot chamber_foot_on(const Chamber *chamber, int piece, HsVec2 x);

/* Fills `sources`, for edges that turn by at most this angle. */
void chamber_measure(Chamber *chamber, double turn);

/* For each wall, its stations as a GArray of HsVec2. */
GPtrArray *chamber_outlines(const Chamber *chamber);
