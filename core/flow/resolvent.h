/* Newton's method leaps to and fro over a steep front in a law g(V) of the rim's speed, as in a friction that
 * saturates. The cure is to linearise about a better point of the law's graph. A solve gives a speed V and a pressure
 * p, and the point is where the graph meets the line through (V, p) whose slope is minus the fluid's own resistance to
 * a motion of that node. The map from (V, p) to that point is the law's resolvent. */
#pragma once

#include <heleshaw/step.h>

/* `solved` is the step that a scheme has solved, and `exact` has the forcing at the flow that it found. Changes the
 * normal part of that flow's velocity, at each rim node, to the speed at that point. */
void resolvent_correct_speeds(const HsStep *solved, const HsStep *exact, HsVec2 *velocity);
