/* The first mesh of a study, whose rim nodes are evenly spaced, and the initial state on it. An adaptive run then
 * refines that mesh. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/study.h>

/* Makes the evenly spaced rim. If the study gives no count of nodes, the default count is raised until the rim can be
 * meshed. */
gboolean study_make_first_mesh(HsStudy *study, GError **error);

/* Returns a copy of the first mesh. If the mesh cannot be made, the error names a count of nodes that works. */
Mesh *study_first_mesh(const HsStudy *study, GError **error);

/* The couplings' initial values on the first mesh. */
HsState *study_initial_state(const HsStudy *study, GError **error);
