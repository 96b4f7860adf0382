/* The state at time zero, on a mesh that is adapted to it. */
#pragma once

#include "run/simulation.h"

/* Gives the simulation its first state, and calls simulation_begin(). Returns FALSE if the study is refused. If the
 * state exists but its flow cannot be found, that is a failure of the run and not of the study: `no_flow` is then
 * set. */
gboolean start_simulation(Simulation *simulation, const HsStudy *study, GError **no_flow, GError **error);
