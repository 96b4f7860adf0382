#include "alone.h"

/* A process that sees the variables of a launcher, such as mpirun or srun, joins the launcher's job. It must then call
 * MPI_Finalize() together with all the job's ranks. */
static gboolean is_from_launcher(const char *name) {
  return g_str_has_prefix(name, "OMPI_") || g_str_has_prefix(name, "PMI") || g_str_has_prefix(name, "SLURM_");
}

char **mpi_environment_alone(void) {
  /* With these settings, Open MPI opens no socket, starts no child process and does not connect to the X display. */
  static const char *const settings[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                            {"OMPI_MCA_btl", "self"},
                                            {"OMPI_MCA_pml", "ob1"},
                                            {"OMPI_MCA_orte_create_session_dirs", "0"},
                                            {"HWLOC_COMPONENTS", "-gl"}};
  char **environment = g_get_environ();
  g_auto(GStrv) names = g_listenv();
  for (char **name = names; *name; name++)
    if (is_from_launcher(*name))
      environment = g_environ_unsetenv(environment, *name);
  for (gsize i = 0; i < G_N_ELEMENTS(settings); i++)
    environment = g_environ_setenv(environment, settings[i][0], settings[i][1], FALSE);
  return environment;
}
