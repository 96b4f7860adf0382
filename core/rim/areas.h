/* The conserved measure of fluid and of air. It is the volume in a gap that varies from place to place. Where the
 * argument `gap` is NULL the gap is uniform, and "volume" stands for area. Steps, extrapolation, remeshing and surgery
 * all measure and restore it through this file, and through the public functions on areas in mesh.h. */
#pragma once

#include "rim/gap_integrals.h"

/* The area of each loop, negative for a hole. The caller frees this array, and all others that are returned here. */
double *rim_loop_areas(const HsRim *rim);
double *rim_loop_volumes(const HsRim *rim, const GapProfile *gap);

/* The fluid's volume without the far circle, whose size would leave few digits for changes of the rest. */
double rim_near_volume(const HsRim *rim, const GapProfile *gap);

/* The area that results and formulas report: the fluid's, or the air's if the fluid is unbounded. */
double rim_reported_area(const HsRim *rim);

/* The area of each body of air, and the volume of each that is trapped. */
double *air_areas(const HsRim *rim);
double *air_volumes(const HsRim *rim, const GapProfile *gap);

/* Volumes are kept for loops, or for trapped bodies of air. */
typedef enum { OF_LOOPS, OF_AIR } VolumeKind;

static inline int rim_count_volumes(const HsRim *rim, VolumeKind kind) {
  return kind == OF_AIR ? rim->n_air : rim->n_loops;
}

/* The loop or the trapped body whose volume is restored by shifting a node, or -1. */
int rim_volume_at(const HsRim *rim, VolumeKind kind, int node);

/* How much volume each gains, from a rim to another that has the same numbering of nodes. */
double *rim_volume_gains(const HsRim *from, const HsRim *to, VolumeKind kind, const GapProfile *gap);

/* For each node, the move that takes the free rim outwards by a unit length. A contact point moves along its wall, and
 * the other nodes on walls do not move. */
void rim_outward_moves(const HsRim *rim, HsVec2 *moves);

/* Shifts the nodes of `to` along their normals until those gains are the given ones. Trapped air comes first, since its
 * nodes count towards the volumes of loops too. */
gboolean rim_restore_gains(const HsRim *from, HsRim *to, VolumeKind kind, const GapProfile *gap, const double *gains,
                           GError **error);

/* Gives a rim the volumes of another that has the same loops, contact points and bodies of air. */
gboolean rim_match_volumes(HsRim *rim, const HsRim *model, const GapProfile *gap, GError **error);
