/* MPI for a library that insists on it, in a process that works alone. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* This process's environment, changed so that MPI would start with one process as its whole world.
 * Free it with g_strfreev(). */
char **mpi_environment_alone(void);

/* Starts MPI in that way, unless the program has started it. It then needs no finalising. Only this links MPI. */
gboolean mpi_start_alone(void);

G_END_DECLS
