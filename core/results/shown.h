/* A state as frames and monitors show it. In a study that has a gap, the gap is a further field, after all the others.
 */
#pragma once

#include "state/state.h"

/* It shares the mesh and the fields of the original, and must not outlive that. */
typedef struct {
  HsState state;
  Model model;
  double *gaps; /* the values of that further field, or NULL */
} ShownState;

ShownState *shown_state_new(const HsState *state);
void shown_state_free(ShownState *shown);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ShownState, shown_state_free)
