/* Drops that travel without changing shape allow steps so long that one could pass right through another. */
#pragma once

#include <heleshaw/mesh.h>

/* An HS_ERROR_STEP if two loops meet on the way from one rim to the next, which has the same nodes. */
gboolean tunnelling_check(const HsRim *before, const HsRim *after, GError **error);
