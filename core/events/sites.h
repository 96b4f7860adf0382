/* The places at which the rim is closing on itself or on a wall. */
#pragma once

#include "events/event.h"
#include "model/thresholds.h"

/* As Gaps: where a gap of one kind is narrowest, is closing, and has closed or all but done so. It is empty unless one
 * has closed.  */
GArray *sites_find(const AcceptedStep *step, NarrowingKind kind);

/* Finds a site again after other changes, unless one of them has taken it away. */
gboolean sites_find_again(const HsState *state, NarrowingKind kind, Narrowing *site);

typedef enum { SITE_STOPS, SITE_GOES_ON, SITE_AT_PORT } SiteAction;

/* What the study does about a site that has closed. */
SiteAction site_action(const TopologyRules *topology, NarrowingKind kind, Narrowing site);

/* Whether the rim has no zigzag near a narrow place. */
gboolean is_smooth_around(const HsRim *rim, Narrowing gap);

/* Whether a neck is smooth, and has nodes enough for its width. */
gboolean is_resolved_neck(const HsRim *rim, Narrowing neck);
