/* Starting MPI, Python and ParaView, which then last as long as the process. */
#pragma once

#include <heleshaw/error.h>

/* Only the first call does anything; later ones repeat its answer. Python finds modules in `folder`. */
gboolean start_paraview(const char *folder, GError **error);
