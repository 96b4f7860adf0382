/* The gap b between the plates. It is physics.gap, times any factors in t that couplings give. With it,
 *
 *   u = M b^2 (f - grad p),     div(b u) = b s - db/dt,
 *
 * and what is conserved is the volume, which is the integral of b. */
#pragma once

#include "model/model.h"
#include "rim/gap_integrals.h"

/* Compiles the key `gap` of the instance that is being set up as the model's gap. */
gboolean gap_set_up(HsSetup *setup, GError **error);

/* The value of b at one point, which need not be positive or finite. */
double gap_at(const Model *model, HsVec2 x, double time);

/* The values of b at many points. One that is not positive is an HS_ERROR_STEP. */
gboolean gap_at_points(const Model *model, int n_points, const HsVec2 *x, double time, double *gaps, GError **error);

/* The gap at one instant, for the functions of rim/areas.h. It is NULL if the gap is uniform, since areas then serve as
 * volumes. One thread at a time may use it. */
GapProfile *gap_profile_new(const Model *model, double time);
void gap_profile_free(GapProfile *profile);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GapProfile, gap_profile_free)

/* The volume of each loop, and of each trapped body of air, in any gap. The caller frees the array. */
double *gap_loop_volumes(const Model *model, const HsRim *rim, double time);
double *gap_air_volumes(const Model *model, const HsRim *rim, double time);

/* Whether the gap changes along the x axis or the y axis, anywhere near a box and up to some time. */
gboolean gap_varies_along(const Model *model, HsVec2 axis, Box box, double duration);
