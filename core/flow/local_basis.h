/* A scheme may give each rim node's velocity in a basis of its own. */
#pragma once

#include <heleshaw/scheme.h>

/* The components of a vector in the basis of a rim node's velocity. */
static inline HsVec2 in_local_basis(const HsSystem *system, int node, HsVec2 v) {
  return system->directions ? hs_vec2(hs_dot(system->directions[node], v), hs_cross(system->directions[node], v)) : v;
}
