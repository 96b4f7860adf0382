/* The time step of species, which are the fields whose equations the core solves. */
#pragma once

#include "config/configuration.h"

#include <heleshaw/step.h>

/* Advances the time-dependent species that a coupling declared. `next` has the moved mesh. A group of fields that are
 * solved together is advanced with the coupling that declared its first field. */
gboolean species_advance(const Instance *coupling, const HsStep *step, const HsMotion *motion, HsState *next,
                         GError **error);
