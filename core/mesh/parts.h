/* Remeshing some of the drops, while the others keep their nodes and cells. The arrays `is_kept` are by drop, and the
 * mesh must not lie in a chamber. */
#pragma once

#include "mesh/mesh.h"

/* The loops of the drops that are not kept, in their order. `nodes` gets the number that each node has in the whole
 * rim, and is freed by the caller. */
HsRim *mesh_rim_of_others(const HsMesh *mesh, const gboolean *is_kept, int **nodes);

/* A mesh that has the kept drops of `old`, and those of `others` in place of the rest. The loops and the drops keep
 * their numbers. */
Mesh *mesh_replace_others(const Mesh *old, const gboolean *is_kept, const Mesh *others, GError **error);
