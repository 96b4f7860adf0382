/* The clock, which times a run and never decides one of its numbers. */
#pragma once

#include <glib.h>

static inline double seconds_now(void) { return 1e-6 * (double)g_get_monotonic_time(); }
