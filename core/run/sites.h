/* The places at which the rim is closing on itself or on a wall. */
#pragma once

#include "state/state.h"

/* As Gaps: where a gap of one kind is narrowest, is closing, and has closed or all but done so. It is empty unless one
 * has closed. `before` is the state a step earlier. */
GArray *sites_find(const HsState *state, const HsState *before, const Clearance *clearance, Across across);

/* Finds a site again after other changes, unless one of them has taken it away. */
gboolean sites_find_again(const HsState *state, Across across, Gap *site);

typedef enum { SITE_STOPS, SITE_GOES_ON, SITE_AT_PORT } SiteFate;

/* What the study does about a site that has closed. */
SiteFate site_fate(const HsStudy *study, Across across, Gap site);
