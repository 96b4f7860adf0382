/* All that a run remembers besides its state. A checkpoint holds the whole of it. */
#pragma once

#include "solver/workspace.h"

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

/* The sums of a weighted straight-line fit of y = log(amplitude) to t, which takes no more memory as a run grows. */
typedef struct {
  double initial; /* amplitude; 0 for a mode that is not fitted */
  double last_time, last_y;
  double w, t, y, tt, ty, yy;
  double closed; /* non-zero once the amplitude has left the window */
} ModeFit;

typedef struct {
  gint64 steps, rejected_steps, unconverged_steps, remeshes, newton_iterations;
  SolverCounts solver;
  double wall_seconds, phase_seconds[N_PHASES];

  /* Step control */
  double next_step;
  gint64 tick;   /* how many whole fixed steps lie behind */
  gint64 streak; /* sub-steps accepted since the last change of length */
  gint64 splits; /* rejections within the present fixed step */
  double last_step;
  gint64 last_iterations;

  /* Scales */
  double travelled; /* the sum over the steps of the longest move of a rim node */
  double initial_area, initial_spacing, least_sharpest_turn;
  GArray *initial_loop_areas, *field_peaks; /* doubles */

  /* Output */
  gint64 n_frames, next_frame, last_frame_step;
  gint64 series_bytes, rims_bytes, index_bytes;
  GArray *fits; /* ModeFit, from mode 2 */
} Ledger;

static inline double seconds_now(void) { return 1e-6 * (double)g_get_monotonic_time(); }

/* Books the time since `*since` to a phase, and starts the next. */
static inline void ledger_book(Ledger *ledger, Phase phase, double *since) {
  double now = seconds_now();
  ledger->phase_seconds[phase] += now - *since;
  *since = now;
}
