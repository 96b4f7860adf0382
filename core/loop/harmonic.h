/* Interior nodes that follow the rim by the harmonic extension of its displacement.
 * The Laplacian is that of the mesh as it was made: it is factorised once, and the positions depend on where the rim
 * is and not on how it got there. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/solver.h>

/* Places the interior vertices of `mesh`, whose rim has moved since it was `fresh`. */
gboolean harmonic_follow(HsWorkspace *workspace, const Mesh *fresh, Mesh *mesh, GError **error);
