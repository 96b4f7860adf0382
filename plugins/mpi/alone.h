/* Starting MPI as a singleton, with this process as the only rank, for libraries that cannot run without MPI. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* A copy of this process's environment, changed so that MPI would start as a singleton. Free it with g_strfreev(). */
char **mpi_environment_alone(void);

/* Starts MPI as a singleton, which needs no MPI_Finalize(), unless the program has already started MPI. Of the two
 * functions here, only this one needs the MPI library at link time. */
gboolean mpi_start_alone(void);

G_END_DECLS
