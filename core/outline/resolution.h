/* How many rim nodes an outline needs. */
#pragma once

#include <heleshaw/shape.h>

/* A number of rim nodes that resolves the outline's bends and necks. A trial rim is one that a remesher will adapt
 * before the first step. */
int outline_suggest_nodes(const HsOutline *outline, int order, gboolean is_trial);

/* The largest number of oscillations that the curvature has along one loop of the outline. */
int outline_count_waves(const HsOutline *outline);
