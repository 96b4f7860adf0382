/* Carrying a state to another mesh. */
#pragma once

#include "mesh/mesh.h"
#include "state/lineage.h"

#include <heleshaw/state.h>

/* The same instant on a mesh with the same drops and loops, of which it takes ownership. Conserved fields keep their
 * integral over each, and a field that is nowhere negative stays so. */
HsState *state_transfer(const HsState *state, Mesh *mesh, GError **error);

/* The same for any lineage. The touched pieces keep their integral together, and the touched drops are left unnumbered.
 */
HsState *state_transfer_with_lineage(const HsState *state, Mesh *mesh, const Lineage *lineage, GError **error);
