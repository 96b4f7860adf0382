/* Interior nodes that follow the rim, by the harmonic extension of its displacement. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/solver.h>

/* Moves the rim's nodes by `moves`, and all other nodes by the harmonic extension of that displacement. The Laplacian
 * is that of `fresh`, the mesh as it was made, and so is factorised once. */
gboolean harmonic_displace(HsWorkspace *workspace, const Mesh *fresh, const HsVec2 *moves, Mesh *mesh, GError **error);
