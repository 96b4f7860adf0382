/* Making meshes with curved cells, and repairing the cells that the curvature would invert. */
#pragma once

#include "mesh/mesh.h"

/* mesh_new() for straight triangles inside a curved rim, whose bulging edges can invert them. Such cells are repaired
 * as far as possible, by changing the triangulation. A mesh without them is left alone. */
Mesh *mesh_new_curved(const HsRim *rim, Triangulation *triangulation, GError **error);
