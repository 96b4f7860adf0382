/* The motion of a channel's ends, with chamber.follow. The flow is solved as if the ends were at rest, so each keeps
 * its condition on the fluid's own velocity. The ends then move at the speed that the rim's velocity implies. */
#pragma once

#include <heleshaw/step.h>

/* Sets the forcing's `end_velocity` and `end_inflow`, and makes the rim's velocity relative to the ends. A contact
 * point on an end is left with no velocity along the channel. */
void follow_rim(const HsStep *step, HsForcing *forcing, HsVec2 *rim_velocity);

/* The longest step that a finger's sides can take stably as they slide past the nodes, or 0 if there is no such limit.
 * The forcing must have its `end_velocity`. */
double follow_advisable_step(const HsStep *step);

/* Weights w by rim node, for the position that the ends keep fixed between them. A displacement d of the nodes moves
 * that position along the channel by the sum of w.d. The caller frees the array. */
HsVec2 *follow_position_gradient(const HsRim *rim);
