/* An estimate of the error of the whole run, from how its local errors have been amplified.
 *
 * The *disturbance* stands for the difference between the run and the exact solution. Each step adds noise to it, of
 * the size of the run's local errors, and then carries it along by a step of low order from the disturbed state. On a
 * stable problem it stays small. On an unstable one it grows as the true error does. */
#pragma once

#include "stepping/extrapolation.h"
#include "stepping/scales.h"

typedef struct {
  const Method *method;
  int n_fields;
  /* By field: a GArray of doubles with the change at each node, at fixed places. The first entry is instead for the
   * rim, and has its displacement along the normal. An array is empty while there is no disturbance. */
  GPtrArray *parts;
  double largest; /* the largest size that the disturbance has had, over the study's accuracy */
  double credit;  /* how many more substeps the disturbance may take, within its share of the run's cost */
  double rate;    /* at which the disturbance grew when it was last carried */
} Disturbance;

Disturbance disturbance_new(const Method *method, const HsState *state);
void disturbance_clear(Disturbance *disturbance);
void disturbance_archive(Disturbance *disturbance, const HsState *state, Archive *archive);

/* Follows an accepted step, whose number seeds the noise. Warns once the error may be far above the accuracy. */
void disturbance_advance(Disturbance *disturbance, Stepper *stepper, const Tableau *tableau, const ErrorScales *scales,
                         gint64 step, HsLog *warnings);

/* Interpolates the disturbance onto a new mesh. */
void disturbance_transfer(Disturbance *disturbance, const HsState *from, const HsState *to);
