/* The check for two signs that a run's numerics have failed: an error in the area, and flat cells. */
#pragma once

#include "adaptation/policy.h"

/* Warns of a notable error in the area. Fails on a large one, or on a degenerate cell. */
gboolean health_check(const HsState *state, const MeshPolicy *policy, HsLog *log, GError **error);
