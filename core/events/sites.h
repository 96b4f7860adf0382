/* Sites are the places at which the rim is closing on itself or on a wall, and where an event is therefore due. */
#pragma once

#include "events/event.h"
#include "model/thresholds.h"

/* Returns a GArray of Narrowing, with the local minima of width of this kind that are closing, and are below or near
 * their threshold. The array is empty unless at least one is below the threshold. */
GArray *sites_find(const AcceptedStep *step, NarrowingKind kind);

/* Finds a site again after the rim has been changed elsewhere. Returns FALSE if a change has removed the site. */
gboolean sites_find_again(const HsState *state, NarrowingKind kind, Narrowing *site);

typedef enum { SITE_STOPS, SITE_GOES_ON, SITE_AT_PORT } SiteAction;

/* What the study does about a site that has closed. */
SiteAction site_action(const TopologyRules *topology, NarrowingKind kind, Narrowing site);

/* Whether the rim has no zigzag near a narrowing. */
gboolean is_smooth_around(const HsRim *rim, Narrowing narrowing);

/* Whether a neck is smooth, and has nodes enough for its width. */
gboolean is_resolved_neck(const HsRim *rim, Narrowing neck);
