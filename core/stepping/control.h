/* Step control, for any scheme: how long a step is, and what follows when one fails. */
#pragma once

#include "stepping/stepper.h"

/* The time in which a ripple of one node spacing relaxes, near enough: h^3 / (M sigma), for the shortest h. */
double control_grid_time(const HsState *state);

/* The length of the first step to try. */
double control_first_step(const HsState *state);

/* The length of the very short step that gives the first state its flow. */
double control_instant(const HsState *state);

/* Tries steps until one is accepted, and returns the state after it, with that rim's clearance. */
HsState *control_step(Stepper *stepper, const HsState *state, Ledger *ledger, HsLog *log, Clearance *clearance,
                      GError **error);
