/* The transfer of a state to another mesh, by interpolation that conserves masses. */
#pragma once

#include "mesh/mesh.h"
#include "state/lineage.h"

#include <heleshaw/state.h>

/* Interpolates a state onto a mesh with the same drops and loops, and takes ownership of that mesh. Conserved fields
 * keep their integral over each drop or loop, and a field that is nowhere negative stays so. */
HsState *state_transfer(const HsState *state, Mesh *mesh, GError **error);

/* Works as state_transfer() does, for a mesh whose drops and loops may differ. The regions that the surgery has changed
 * keep the sum of their integrals, and the changed drops get the number -1. */
HsState *state_transfer_with_lineage(const HsState *state, Mesh *mesh, const Lineage *lineage, GError **error);

/* Interpolates a state onto a mesh that covers a part of its fluid, and takes ownership of that mesh. What lies outside
 * that part is dropped, with its masses. */
HsState *state_restrict(const HsState *state, Mesh *mesh, GError **error);
