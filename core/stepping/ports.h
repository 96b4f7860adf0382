/* The ports' part of the forcing. */
#pragma once

#include <heleshaw/step.h>

/* Adds the ports' fluxes to the inflow, and puts their pressures in the rim pressure. */
gboolean ports_force(const HsStep *step, HsForcing *forcing, GError **error);

/* Adds to the forcing the inflow through pressure ports, which is known only once the scheme has computed the flux. */
void ports_measure(const HsStep *step, const HsMotion *motion, HsForcing *forcing);
