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
  double change;  /* of the state in the last step, as scales_change_of() measures it */
} Disturbance;

Disturbance disturbance_new(const Method *method, const HsState *state);
void disturbance_clear(Disturbance *disturbance);
void disturbance_archive(Disturbance *disturbance, const HsState *state, Archive *archive);

/* Adds the noise of a step that is planned at some order, and whose number seeds the noise. If the disturbance is to be
 * carried through that step, sets `disturbed` to the start of a shadow tableau and returns its order. Else returns 0.
 */
int disturbance_begin_step(Disturbance *disturbance, const HsState *state, const ErrorScales *scales, int order,
                           gint64 step, HsState **disturbed);

/* Follows the step once it is accepted. Warns if the error may be far above the accuracy. */
void disturbance_end_step(Disturbance *disturbance, const Tableau *tableau, const Tableau *shadow,
                          const ErrorScales *scales, HsLog *warnings);

/* Interpolates the disturbance onto a new mesh. */
void disturbance_transfer(Disturbance *disturbance, const HsState *from, const HsState *to);
