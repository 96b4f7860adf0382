/* All the error indicators of a state. */
#pragma once

#include "state/state.h"

#include <heleshaw/indicators.h>
#include <heleshaw/step.h>

/* `before` is the state a step earlier on the same mesh, which gives the mesh's velocity, or NULL at the start.
 * `forcing` is that of the step which led to the state. */
HsIndicators *survey_state(const HsState *state, const HsState *before, const HsForcing *forcing);

/* Says of each field whether it can still have the jump or the layer that a change of topology left at this time. */
void survey_note_change(HsIndicators *indicators, const HsState *state, double time);
void survey_free(HsIndicators *indicators);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsIndicators, survey_free)

/* Whether a width is least along the rim at this node. That is nowhere so on the sides of a wedge, which are neither a
 * neck nor a gap. */
gboolean is_narrowest(const HsRim *rim, const double *widths, int node);

/* The least width of any neck, with a node there, or infinity. */
double survey_narrowest_neck(const HsRim *rim, const HsIndicators *indicators, int *node);
