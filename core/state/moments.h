/* The low moments of a field, through a remesh.
 *
 * Interpolation onto a new mesh errs most where a field is rough, as in a layer on the rim. Diffusion soon removes the
 * rough part of that error. Its smooth part would stay, and seed any instability, so it is taken out. */
#pragma once

#include <heleshaw/mesh.h>

/* Corrects the field on the new mesh, so that in each drop its departure from its mean has the same integrals against
 * the cubic polynomials as on the old one. Each value changes in proportion to its magnitude. The drop d of the new
 * mesh is the drop old_drops[d] of the old. */
void moments_restore(const HsMesh *old_mesh, const double *old_field, const HsMesh *mesh, const int *old_drops,
                     double *field);
