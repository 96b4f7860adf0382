/* The gap between the nodes of a state's mesh: how narrow it gets, and how well the mesh resolves it. */
#pragma once

#include "element/support.h"

#include <heleshaw/state.h>

typedef struct {
  double *errors; /* by element: the largest error of the gap's interpolant, over the gap */
  double least, largest;
  HsVec2 narrowest; /* where the gap is least */
} GapSamples;

/* The model must have a gap. No feature is missed, since quadrature/subdivision.h finds those that are narrow. */
GapSamples gap_samples_new(const HsState *state, Support support);
void gap_samples_clear(GapSamples *samples);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GapSamples, gap_samples_clear)
