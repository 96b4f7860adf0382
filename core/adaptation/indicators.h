/* All the error indicators of a state. */
#pragma once

#include <heleshaw/indicators.h>
#include <heleshaw/step.h>

/* `before` is the state a step earlier on the same mesh, which gives the mesh's velocity, or NULL at the start.
 * `forcing` is that of the step which led to the state. */
HsIndicators *indicators_new(const HsState *state, const HsState *before, const HsForcing *forcing);

/* Says of each field whether it can still have the jump or the layer that a change of topology left at this time. */
void indicators_note_surgery(HsIndicators *indicators, const HsState *state, double time);
void indicators_free(HsIndicators *indicators);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsIndicators, indicators_free)

/* Whether a width is least along the rim at this node. That is nowhere so on the sides of a wedge, which are neither a
 * neck nor a gap. */
gboolean is_narrowest(const HsRim *rim, const double *widths, int node);

/* The least width of any neck, with a node there, or infinity. */
double indicators_narrowest_neck(const HsRim *rim, const HsIndicators *indicators, int *node);
