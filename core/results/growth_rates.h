/* The growth rates of the rim's Fourier modes: fitted to the run, and predicted by linear theory. */
#pragma once

#include "base/archive.h"
#include "model/model.h"

/* The sums of a weighted straight-line fit of y = log(amplitude) to t, which takes no more memory as a run grows. */
typedef struct {
  double initial; /* the amplitude at time zero; 0 for a mode that is not fitted */
  double last_time, last_y;
  double w, t, y, tt, ty, yy; /* the integrals over time of 1, t, y, t^2, t y and y^2 */
  double closed;              /* non-zero once the amplitude has changed so much that the fit has ended */
} ModeFit;

typedef struct {
  GArray *fits; /* ModeFit, from mode 2 */
} GrowthRates;

GrowthRates growth_rates_new(int n_modes);
void growth_rates_clear(GrowthRates *rates);
void growth_rates_archive(GrowthRates *rates, Archive *archive);

/* Starts the fits from the modes' amplitudes at time zero. */
void growth_rates_start(GrowthRates *rates, const HsState *state, const HsVec2 *modes);
/* Adds the amplitudes after a step to the fits. */
void growth_rates_update(GrowthRates *rates, const HsState *state, const HsVec2 *modes);

/* The fitted rate. It is NAN if the mode was not fitted, or is too far from an exponential. */
double fit_rate(const ModeFit *fit);

/* The linear rate on a disc with the initial rim's radius. It is NAN if a coupling cannot say what it adds, or if the
 * rim has other loops, such as wetted walls. */
double predicted_rate(const Model *model, const HsRim *initial, int mode);
