/* How many rim nodes an outline needs. */
#pragma once

#include <heleshaw/shape.h>

/* A number of rim nodes that resolves the outline's bends and necks. At the bends, edges may be `coarsening` times as
 * long as usual. */
int outline_suggest_nodes(const HsOutline *outline, int order, double coarsening);

/* The largest number of oscillations that the curvature has along one loop of the outline. */
int outline_count_waves(const HsOutline *outline);
