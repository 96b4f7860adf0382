/* The rows of series.csv. */
#pragma once

#include "stepping/controller.h"

typedef struct {
  int n_modes;    /* the Fourier modes that it lists, from mode 2 */
  char **columns; /* their names, ending in NULL */
  double *row;    /* the newest, with NAN for an empty cell */
} Series;

Series series_new(const Model *model, int highest_mode);
void series_clear(Series *series);

void series_measure(Series *series, const HsState *state, const StepCounts *counts);

/* The cosine and sine amplitudes of the modes, within the newest row. */
const HsVec2 *series_modes(const Series *series);
