/* The colour range of one field over a whole run.
 *
 * A neck that breaks can hold, for a frame or two, values far beyond all others. A bar that reached them would leave
 * the rest of the run in one colour, so extremes that are both small in area and brief are left off it. */
#pragma once

#include "film.h"

typedef struct Spread Spread;

Spread *spread_new(void);
void spread_free(Spread *spread);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Spread, spread_free)

void spread_add(Spread *spread, const Still *still);

/* The least and the largest value of all the stills so far. */
Range spread_whole(const Spread *spread);

/* The range to draw. `is_clipped` says whether some values lie beyond it. */
Range spread_range(const Spread *spread, gboolean *is_clipped);
