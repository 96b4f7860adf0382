/* The even rim of a study, its mesh, and the state on that mesh. */
#pragma once

#include "mesh/mesh.h"

#include <heleshaw/study.h>

/* Makes the even rim and meshes it. A count of nodes that the study does not give is raised until that works. */
gboolean study_make_first_mesh(HsStudy *study, GError **error);

/* A copy of the mesh of the even rim. If that cannot be made, the error names a count of nodes that works. */
Mesh *study_first_mesh(const HsStudy *study, GError **error);

/* The couplings' initial values on that mesh. */
HsState *study_initial_state(const HsStudy *study, GError **error);
