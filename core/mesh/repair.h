/* Meshes whose curved cells are mended where they would invert. */
#pragma once

#include "mesh/mesh.h"

/* mesh_new() for straight triangles under a curved rim, whose bulges can invert them. It mends such cells as far as it
 * can, by changing the triangulation, and leaves any other mesh alone. */
Mesh *mesh_new_curved(const HsRim *rim, Triangulation *triangulation, GError **error);
