/* Warnings about the moving ends of a channel. Such a channel stands for an endless one only if all is uniform along it
 * where the fluid enters, and if the rim disturbs the flow little at the ends. */
#pragma once

#include <heleshaw/remesher.h>

void ends_check(const HsState *state, const HsGoal *goal, HsLog *log);
