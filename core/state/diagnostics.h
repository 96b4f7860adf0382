/* What is measured on a state: the row of series.csv, and the growth rates of modes. */
#pragma once

#include "state/ledger.h"
#include "state/state.h"

/* The velocity of each drop's centre of mass, <x - centroid, u.n> / area, and last that of all the fluid. */
void measure_drop_velocities(const HsMesh *mesh, const HsVec2 *rim_velocity, HsVec2 *velocities);

typedef struct {
  double area, perimeter;
  HsVec2 centroid;
} DropShape;

/* These two return an array by drop, for the caller to free. A drop's mass on the rim includes its holes'. */
DropShape *measure_drops(const HsMesh *mesh);
double *measure_drop_masses(const HsState *state, int field);

/* The names of the columns. Free with g_strfreev(). */
char **series_columns(const HsStudy *study);

/* Fills a row, with NAN for an empty cell. */
void series_row(const HsState *state, const Ledger *ledger, double *row);

/* Adds a row's amplitudes to the ledger's fits. */
void fits_update(Ledger *ledger, const HsState *state, const double *row);

/* NAN if the mode was not fitted, or strays from an exponential by over 15% in the mean. */
double fit_rate(const ModeFit *fit);

/* The linear rate on the initial disc, or NAN if a coupling cannot say what it adds, or the fluid wets a wall. */
double predicted_rate(const HsStudy *study, int mode);
