/* The forcing of a step, which holds the terms that couplings add to the flow: its storage, and its checks. */
#pragma once

#include <heleshaw/step.h>

HsForcing *forcing_new(const HsMesh *mesh);
void forcing_free(HsForcing *forcing);

/* Sets every term to what it is without couplings, for a step whose formulas read this state. */
void forcing_reset(HsForcing *forcing, const HsState *state);

/* Checks the step's forcing after a coupling has changed it. */
gboolean forcing_check(const HsStep *step, const char *coupling, GError **error);
