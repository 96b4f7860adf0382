/* The two signs that a run's numerics have failed: area that is lost, and cells that are flat. */
#pragma once

#include "adaptation/policy.h"

/* Warns, or fails. */
gboolean health_check(const HsState *state, const MeshPolicy *policy, HsLog *log, GError **error);
