/* The flow of one substep. The couplings give a forcing, and the scheme solves with it. If the forcing reads the flow,
 * the two are repeated until they agree. */
#pragma once

#include "base/timers.h"
#include "config/configuration.h"

#include <heleshaw/step.h>

typedef struct {
  const Instance *scheme;
  HsWorkspace *of_scheme, *of_steady_fields, *const *of_couplings;
  Timers *timers;
  HsForcing *forcing; /* the one with which the scheme last solved */
  HsForcing *spare;   /* NULL unless the forcing reads the flow */
} FlowSolver;

/* Fills the motion, whose arrays the caller provides. The step's own forcing and workspace are ignored. */
gboolean flow_solve(FlowSolver *solver, HsStep step, HsMotion *motion, GError **error);

/* Gives a state that has no flow yet one at which formulas can be evaluated, if any of them reads it. */
void flow_make_first_guess(HsState *state);

/* Gives a plugin that has failed without saying why an error on its behalf, and returns FALSE. */
gboolean report_plugin_failure(const Instance *instance, GError **error);
