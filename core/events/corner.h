/* The detection of a corner that the model itself forms in a rim that was smooth. */
#pragma once

#include "events/event.h"

/* Fails with HS_ERROR_STOPPED if the rim is sharpening at a place where no finer mesh could follow it much further. */
gboolean corner_check(const AcceptedStep *step, GError **error);
