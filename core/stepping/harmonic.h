/* Interior nodes that follow the rim, by the harmonic extension of its displacement. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/solver.h>

/* Moves the interior vertices of `mesh`, whose rim nodes have just moved by dt times `rim_velocity`. The Laplacian is
 * that of `fresh`, the mesh as it was made, and so is factorised once.
 *
 * Successive rim velocities are much alike, so each is projected onto a reduced basis of harmonic functions that serves
 * for many steps. The basis changes only if `may_extend_basis` is set, because all the substeps of one step must use
 * the same linear map. */
gboolean harmonic_follow(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *rim_velocity, double dt,
                         gboolean may_extend_basis, Mesh *mesh, GError **error);

/* Moves the rim's nodes by `moves`, and all other nodes by the exact harmonic extension of that displacement. */
gboolean harmonic_displace(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *moves, Mesh *mesh, GError **error);
