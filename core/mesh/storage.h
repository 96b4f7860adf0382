/* Saving a mesh to a checkpoint, and loading it again. */
#pragma once

#include "base/archive.h"
#include "chamber/chamber.h"
#include "mesh/mesh.h"

/* Saves the topology of a mesh, how its rim lies on the walls, and the positions at which it was made. */
void mesh_save(const Mesh *as_made, Archive *archive);

/* The mesh with the positions at which it was made, or NULL if the archive does not hold a complete and valid one. */
Mesh *mesh_load(Archive *archive, int order, const Chamber *chamber);
