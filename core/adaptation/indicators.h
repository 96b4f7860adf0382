/* The computation of all the error indicators of a state, for the remesher and for the warnings. */
#pragma once

#include <heleshaw/indicators.h>
#include <heleshaw/step.h>

/* `before` is the state a step earlier on the same mesh, which gives the mesh's velocity, or NULL at the start.
 * `forcing` is that of the step which led to the state. */
HsIndicators *indicators_new(const HsState *state, const HsState *before, const HsForcing *forcing);

/* A change of topology at `time` may have left a jump or a thin layer in the fields. This sets `least_size` for each
 * field in which diffusion has not yet smoothed that out. */
void indicators_note_surgery(HsIndicators *indicators, const HsState *state, double time);
void indicators_free(HsIndicators *indicators);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsIndicators, indicators_free)

/* Whether the width has a local minimum along the rim at this node. The sides of a wedge have none, and so count as
 * neither a neck nor an air gap. */
gboolean is_narrowest(const HsRim *rim, const double *widths, int node);

/* The least such minimum, or infinity if there is none. `node` gets a rim node there. */
double narrowest_of(const HsRim *rim, const double *widths, int *node);

typedef struct {
  double number, rate;
} Wave;

/* By rim node, the wave that grows fastest. Its number is 0 where none grows, and infinite where the problem is
 * ill-posed. The caller frees the array. */
Wave *fastest_waves(const HsState *state, const HsForcing *forcing);
