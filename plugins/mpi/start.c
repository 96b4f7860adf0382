#include "alone.h"

#include <mpi.h>

static void replace_environment(char **environment) {
  g_auto(GStrv) names = g_listenv();
  for (char **name = names; *name; name++)
    if (!g_environ_getenv(environment, *name))
      g_unsetenv(*name);
  for (char **entry = environment; *entry; entry++) {
    g_auto(GStrv) parts = g_strsplit(*entry, "=", 2);
    if (parts[0] && parts[1] && g_strcmp0(g_getenv(parts[0]), parts[1]) != 0)
      g_setenv(parts[0], parts[1], TRUE);
  }
}

/* Sequential MUMPS exports a dummy MPI_Init that hides the real one, hence the PMPI names. */
gboolean mpi_start_alone(void) {
  int started = 0;
  if (PMPI_Initialized(&started) == MPI_SUCCESS && started)
    return TRUE;
  g_auto(GStrv) before = g_get_environ();
  g_auto(GStrv) alone = mpi_environment_alone();
  replace_environment(alone);
  started = PMPI_Init(NULL, NULL) == MPI_SUCCESS;
  replace_environment(before);
  return started;
}
