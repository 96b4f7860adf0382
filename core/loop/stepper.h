/* One first-order step: forcing, scheme, mesh motion, couplings. A stepper serves one mesh topology. */
#pragma once

#include "loop/ledger.h"
#include "loop/state.h"

typedef struct Stepper Stepper;

/* Whole steps and half steps have workspaces of their own, so that each finds the factorisation that suits it. */
typedef enum { WHOLE_STEPS, HALF_STEPS, N_LANES } Lane;

/* What the schemes reported, over all the solves of one attempt. */
typedef struct {
  int iterations;
  gboolean unconverged;
  double stable_step, advisable_step; /* as in HsMotion */
} Effort;

/* Takes ownership of `fresh`, the mesh as it was made. */
Stepper *stepper_new(const HsStudy *study, Mesh *fresh, Ledger *ledger, HsLog *log);
void stepper_free(Stepper *stepper);
const Mesh *stepper_fresh_mesh(const Stepper *stepper);

/* Drops all that carries numbers from step to step, at a restart point. */
void stepper_forget(Stepper *stepper);

HsState *stepper_advance(Stepper *stepper, Lane lane, const HsState *from, double dt, Effort *effort, GError **error);

/* Gives a state the pressure and velocity of a step of length dt, without taking it. */
gboolean stepper_probe(Stepper *stepper, HsState *state, double dt, GError **error);
