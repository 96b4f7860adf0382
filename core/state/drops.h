/* The area, volume, centroid, velocity and masses of each drop. */
#pragma once

#include <heleshaw/state.h>

/* Fills `velocities` with the velocity of each drop's centre of mass, <x - centroid, u.n> / area. One further entry
 * gets that of all the fluid. */
void measure_drop_velocities(const HsMesh *mesh, const HsVec2 *rim_velocity, HsVec2 *velocities);

typedef struct {
  double area, perimeter;
  HsVec2 centroid;
} DropShape;

/* These three functions return an array by drop, for the caller to free. For a field on the rim, a drop's mass includes
 * the mass on the rims of its holes. */
DropShape *measure_drops(const HsMesh *mesh);
double *measure_drop_volumes(const HsState *state);
double *measure_drop_masses(const HsState *state, int field);

/* The volume of all the drops. */
double measure_volume(const HsState *state);
