/* A mesh in a checkpoint. */
#pragma once

#include "base/archive.h"
#include "chamber/chamber.h"
#include "mesh/mesh.h"

/* Saves the topology of a mesh, how its rim lies on the walls, and the positions at which it was made. */
void mesh_save(const Mesh *fresh, Archive *archive);

/* The mesh as it was made, or NULL if the archive does not hold a whole one. */
Mesh *mesh_load(Archive *archive, int order, const Chamber *chamber);
