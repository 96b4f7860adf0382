/* The rows of series.csv. */
#pragma once

#include "stepping/controller.h"

typedef struct {
  int n_modes; /* how many Fourier modes are listed, from mode 2 */
  gboolean has_volume;
  char **columns; /* the names of all the columns, ending in NULL */
  double *row;    /* the newest row, with NAN for an empty cell */
} Series;

Series series_new(const Model *model, int highest_mode);
void series_clear(Series *series);

void series_measure(Series *series, const HsState *state, const StepCounts *counts);

/* The cosine and sine amplitudes of the modes, within the newest row. */
const HsVec2 *series_modes(const Series *series);
