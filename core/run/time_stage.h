/* The first stage of a run: steps in time, up to time.end. */
#pragma once

#include "run/simulation.h"
#include "state/state.h"

typedef enum { STEP_NOT_TAKEN, STEP_ON_SAME_MESH, STEP_ON_NEW_MESH } StepOutcome;

/* Takes one step, and then looks for events, changes the topology and remeshes. An error ends the run, and may come
 * after a step that was taken. If a physical event is its cause, that event is stored in `event`. */
StepOutcome time_stage_step(Simulation *simulation, Event *event, GError **error);

static inline gboolean time_stage_is_over(const Simulation *simulation) {
  return simulation->state->time >= simulation->method->time->end;
}
