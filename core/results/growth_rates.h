/* The growth rates of the rim's Fourier modes: fitted to the run, and predicted by linear theory. */
#pragma once

#include "base/archive.h"
#include "model/model.h"

/* The sums of a weighted straight-line fit of y = log(amplitude) to t, which takes no more memory as a run grows. */
typedef struct {
  double initial; /* amplitude; 0 for a mode that is not fitted */
  double last_time, last_y;
  double w, t, y, tt, ty, yy;
  double closed; /* non-zero once the amplitude has left the window */
} ModeFit;

typedef struct {
  GArray *fits; /* ModeFit, from mode 2 */
} GrowthRates;

GrowthRates growth_rates_new(int n_modes);
void growth_rates_clear(GrowthRates *rates);
void growth_rates_archive(GrowthRates *rates, Archive *archive);

/* The first takes the modes' amplitudes at time zero, and the second those after a step. */
void growth_rates_start(GrowthRates *rates, const HsState *state, const HsVec2 *modes);
void growth_rates_update(GrowthRates *rates, const HsState *state, const HsVec2 *modes);

/* NAN if the mode was not fitted, or is too far from an exponential. */
double fit_rate(const ModeFit *fit);

/* The linear rate on a disc with the initial rim's radius. It is NAN if a coupling cannot say what it adds, or if the
 * rim has other loops, such as wetted walls. */
double predicted_rate(const Model *model, const HsRim *initial, int mode);
