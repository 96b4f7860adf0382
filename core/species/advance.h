/* Taking the fields that have equations through a step. */
#pragma once

#include "config/configuration.h"

#include <heleshaw/step.h>

/* Takes the fields that a coupling declared through the step, but for the steady ones. `next` has the moved mesh.
 * Fields that are solved together go with the first of them. */
gboolean species_advance(const Instance *coupling, const HsStep *step, const HsMotion *motion, HsState *next,
                         GError **error);
