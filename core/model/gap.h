/* The gap b between the plates. It is the product of the factors that couplings give, and 1 at time zero. */
#pragma once

#include "model/model.h"

/* A gap that is not positive is an HS_ERROR_STEP. */
gboolean gap_at(const Model *model, double time, double *gap, GError **error);
