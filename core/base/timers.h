/* Timers for the phases of a run. No timer ever affects a number in the results. */
#pragma once

#include "base/archive.h"

typedef enum {
  PHASE_MESHING,
  PHASE_SCHEME,
  PHASE_MESH_MOTION,
  PHASE_COUPLINGS,
  PHASE_STEP_CONTROL,
  PHASE_OUTPUT,
  PHASE_MONITORS,
  N_PHASES
} Phase;

typedef struct {
  double start; /* the clock's reading at which the run would have started, had it never been interrupted */
  double stop;  /* the clock's reading when the run finished; 0 until then */
  double phase_seconds[N_PHASES];
} Timers;

static inline double seconds_now(void) { return 1e-6 * (double)g_get_monotonic_time(); }

static inline double timers_wall_seconds(const Timers *timers) {
  return (timers->stop > 0 ? timers->stop : seconds_now()) - timers->start;
}
static inline void timers_stop(Timers *timers) { timers->stop = seconds_now(); }

/* Adds the time since the clock read `*since` to a phase, and sets `*since` to the present reading. */
void timers_add(Timers *timers, Phase phase, double *since);

/* Shares out some seconds among the phases, in proportion to the times that they have in `shares`. */
void timers_add_in_proportion(Timers *timers, const Timers *shares, double seconds);

void timers_archive(Timers *timers, Archive *archive);
