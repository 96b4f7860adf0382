#include "base/timers.h"

void timers_add(Timers *timers, Phase phase, double *since) {
  double now = seconds_now();
  timers->phase_seconds[phase] += now - *since;
  *since = now;
}

void timers_add_in_proportion(Timers *timers, const Timers *shares, double seconds) {
  double total = 0;
  for (Phase phase = 0; phase < N_PHASES; phase++)
    total += shares->phase_seconds[phase];
  for (Phase phase = 0; total > 0 && phase < N_PHASES; phase++)
    timers->phase_seconds[phase] += seconds * shares->phase_seconds[phase] / total;
}

void timers_archive(Timers *timers, Archive *archive) {
  double wall_seconds = archive_is_loading(archive) ? 0 : timers_wall_seconds(timers);
  archive_real(archive, "wall_seconds", &wall_seconds, REQUIRED_KEY);
  archive_reals(archive, "phase_seconds", timers->phase_seconds, N_PHASES, REQUIRED_KEY);
  if (archive_is_loading(archive))
    timers->start -= wall_seconds;
}
