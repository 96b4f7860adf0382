/* The check for tunnelling, in which a loop passes right through another loop or a wall within one step. Drops that
 * travel without changing shape allow steps that are long enough for that. */
#pragma once

#include <heleshaw/mesh.h>

/* Fails with HS_ERROR_STEP if the rim crosses itself or a wall while its nodes move in straight lines from `before` to
 * `after`. */
gboolean tunnelling_check(const HsRim *before, const HsRim *after, GError **error);
