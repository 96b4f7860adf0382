/* A step in a gap b, as a scheme gets it. With r = b over a typical value of it, the flux q = r u obeys
 *
 *   q = M r (f - grad p) and div q = r s     in the fluid,     p = sigma gamma kappa + g + (beta / r) q.n     on the
 * rim,
 *
 * where M and s have the gap's own terms already. These are the equations of a uniform gap, so any scheme can solve
 * them. A scheme supposes that the rim moves by dt q, which is r times too far. Its tension gamma is therefore divided
 * by r, and g makes up for the pressure that the present curvature then lacks. In a uniform gap, r is taken as 1. */
#pragma once

#include <heleshaw/step.h>

typedef struct {
  HsStep step;
  HsForcing forcing;
  GPtrArray *arrays; /* those that differ from the original's */
} FluxForm;

void flux_form_init(FluxForm *form, const HsStep *step);
void flux_form_clear(FluxForm *form);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(FluxForm, flux_form_clear)

/* Turns the scheme's fluxes into velocities. */
void flux_form_finish(const FluxForm *form, HsMotion *motion);
