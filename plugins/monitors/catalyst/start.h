/* Starting MPI, Python and ParaView, which then last as long as the process. */
#pragma once

#include <heleshaw/error.h>

/* Only the first call starts anything; later calls return the same result. `folder` is put on Python's module path. */
gboolean start_paraview(const char *folder, GError **error);
