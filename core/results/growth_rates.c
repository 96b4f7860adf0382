#include "results/growth_rates.h"

#include "config/configuration.h"
#include "state/state.h"

#include <heleshaw/coupling.h>

/* A mode is fitted only if its initial amplitude is above this fraction of the radius. */
static const double LEAST_AMPLITUDE = 1e-7;
/* A mode is fitted only if the largest mode is at most this many times as large. */
static const double LARGEST_OVER_FITTED = 20;
/* A fit ends once the logarithm of the amplitude has changed by this much. */
static const double FITTED_RANGE = 3;
/* A fit is reported only if the root mean square distance of that logarithm from the fitted line is below this. */
static const double MOST_SCATTER = 0.15;

GrowthRates growth_rates_new(int n_modes) {
  return (GrowthRates){.fits = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(ModeFit)), n_modes)};
}

void growth_rates_clear(GrowthRates *rates) { g_clear_pointer(&rates->fits, g_array_unref); }

void growth_rates_archive(GrowthRates *rates, Archive *archive) {
  archive_reals(archive, "fits", rates->fits->data, rates->fits->len * (sizeof(ModeFit) / sizeof(double)),
                REQUIRED_KEY);
}

/* Only the large modes of the initial shape are fitted. The small ones come from nonlinearity or from the mesh. */
void growth_rates_start(GrowthRates *rates, const HsState *state, const HsVec2 *modes) {
  int count = (int)rates->fits->len;
  double least = LEAST_AMPLITUDE * hs_rim_radius(state_rim(state));
  for (int m = 0; m < count; m++)
    least = fmax(least, hs_norm(modes[m]) / LARGEST_OVER_FITTED);

  for (int m = 0; m < count; m++)
    g_array_index(rates->fits, ModeFit, m) = (ModeFit){.initial = hs_norm(modes[m]) >= least ? hs_norm(modes[m]) : 0};
}

/* Least squares over time, with y taken as linear between rows. */
void growth_rates_update(GrowthRates *rates, const HsState *state, const HsVec2 *modes) {
  for (guint m = 0; m < rates->fits->len; m++) {
    ModeFit *fit = &g_array_index(rates->fits, ModeFit, m);
    if (fit->initial == 0 || fit->closed)
      continue;
    double y = log(hs_norm(modes[m]) / fit->initial), dt = state->time - fit->last_time;
    fit->closed = !(fabs(y) < FITTED_RANGE);
    if (!isfinite(y))
      continue;
    double middle_t = fit->last_time + dt / 2, middle_y = (fit->last_y + y) / 2;
    fit->w += dt;
    fit->t += dt * middle_t;
    fit->y += dt * middle_y;
    fit->tt += dt * (middle_t * middle_t + dt * dt / 12);
    fit->ty += dt * (middle_t * middle_y + dt * (y - fit->last_y) / 12);
    fit->yy += dt * (middle_y * middle_y + pow(y - fit->last_y, 2) / 12);
    fit->last_time = state->time;
    fit->last_y = y;
  }
}

double fit_rate(const ModeFit *fit) {
  double covariance = fit->ty - fit->t * fit->y / fit->w, rate = covariance / (fit->tt - fit->t * fit->t / fit->w);
  double scatter = (fit->yy - fit->y * fit->y / fit->w - rate * covariance) / fit->w;
  return scatter < MOST_SCATTER * MOST_SCATTER ? rate : NAN;
}

double predicted_rate(const Model *model, const HsRim *initial, int mode) {
  double radius = hs_rim_radius(initial), mobility = model->mobility;
  double rate = -mobility * model->surface_tension * mode * (mode * mode - 1) / pow(radius, 3);
  for (int c = 0; c < model->couplings.length; c++) {
    const Instance *coupling = instance_at(model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    rate += operations->mode_rate ? operations->mode_rate(coupling->self, mode, radius, mobility) : NAN;
  }
  return initial->n_loops > 1 || model->gap.varies_in_place || model->gap.varies_in_time || !model->scheme_vouches
             ? NAN
             : rate;
}
