/* The ports' part of the forcing. */
#pragma once

#include <heleshaw/step.h>

/* Adds the ports' fluxes to the inflow, and puts their pressures in the rim pressure. */
gboolean ports_force(const HsStep *step, HsForcing *forcing, GError **error);

/* Adds what the scheme's flux lets in through pressure ports. */
void ports_measure(const HsStep *step, const HsMotion *motion, HsForcing *forcing);
