#include "run/forecast.h"

#include "adaptation/indicators.h"
#include "base/log.h"
#include "state/state.h"
#include "stepping/controller.h"
#include "study/first_mesh.h"
#include "study/study.h"

#include <gsl/gsl_statistics_double.h>

/* A rim can finger only if it has room for this many of the fastest waves. */
static const double FEWEST_WAVES = 2.5;

/* The growth rate of the fastest wave that three quarters of the free rim reach. A rough shape that relaxes, or a drop
 * that travels, has growing waves on only about half of its rim, and only for a short while at each place. */
static double fingering_rate(const HsState *state, const HsForcing *forcing) {
  const HsRim *rim = state_rim(state);
  g_autofree Wave *waves = fastest_waves(state, forcing);
  g_autofree double *rates = g_new(double, rim->n_nodes);
  gsize n_free = 0;
  double phase = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] == HS_RIM_FREE && isfinite(waves[i].number)) {
      rates[n_free++] = waves[i].rate;
      phase += waves[i].number * hs_rim_spacing(rim, i);
    }
  return phase > FEWEST_WAVES * 2 * G_PI ? gsl_stats_select(rates, 1, n_free, n_free / 4) : 0;
}

/* The rate for the first shape and fields, under the forcing of the middle of the run. It is NAN if that flow cannot
 * be found. */
static double forecast_rate(const HsStudy *study) {
  guint n_warnings = study->config.log->topics->len;
  g_autoptr(HsState) state = study_initial_state(study, NULL);
  log_truncate(study->config.log, n_warnings);
  if (!state)
    return NAN;
  state->time = study->settings.time.end / 2;
  Costs costs = {0};
  g_autoptr(HsLog) log = log_new();
  g_autoptr(GError) ignored = NULL;
  g_autoptr(Stepper) stepper = stepper_new(&study->model, &study->method, state->mesh, &costs, log);
  return stepper_probe(stepper, state, probing_step(&study->method, state), &ignored)
             ? fingering_rate(state, stepper_forcing(stepper))
             : NAN;
}

/* The growth is that rate times the whole duration. Fingers slow down as they spread, so it far exceeds the
 * logarithm of the true amplification. Measured on radial fingering: up to the first of these, a run stays within
 * about ten times its accuracy, and it needs ten times the refinement for each further multiple of the second. */
static const double HARMLESS_GROWTH = 14, GROWTH_PER_DIGIT = 4;
/* A forecast raises the refinement to at most this, and lowers the accuracy over the refinement to at least this. Any
 * more costs so much that the study should ask for it. */
static const double MOST_REFINEMENT = 1000, FINEST_LOCAL_ACCURACY = 1e-7;

double forecast_refinement(const HsStudy *study) {
  const Settings *settings = &study->settings;
  if (!configuration_gives(&study->config, NULL, "accuracy") ||
      configuration_gives(&study->config, NULL, "refinement") || !hs_study_is_adaptive(study) ||
      study_has_analysis(study) || !model_is_driven(&study->model))
    return NAN;
  double digits = ceil((forecast_rate(study) * settings->time.end - HARMLESS_GROWTH) / GROWTH_PER_DIGIT);
  double most =
      fmin(MOST_REFINEMENT, round(fmin(settings->accuracy, settings->field_accuracy) / FINEST_LOCAL_ACCURACY));
  return digits > 0 && most > 1 ? fmin(pow(10, digits), most) : NAN;
}
