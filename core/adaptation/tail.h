/* The rear end of a channel that follows a finger. While the finger is short its root, where the rim meets the side
 * walls, must stay within the chamber, so the rear end hangs back. Once the finger has long straight sides, the chamber
 * is cut off across those. From then on its length stays the same. */
#pragma once

#include "adaptation/policy.h"

/* Returns the state in a chamber whose rear end has been moved, or NULL if that end can stay. With `is_urgent`, the
 * tail is cut off even where the finger's sides are not yet straight. */
HsState *tail_adjust(const HsState *state, const MeshPolicy *policy, gboolean is_urgent);
