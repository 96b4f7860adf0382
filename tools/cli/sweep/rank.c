#include "sweep/rank.h"

#include <heleshaw/text.h>
#include <string.h>
#include <unistd.h>

static const Rank ALONE = {0, 1};

static gboolean read_number(const char *variable, double *value) {
  return g_getenv(variable) && hs_parse_number(g_getenv(variable), value) && *value >= 0 && *value < G_MAXINT;
}

static gboolean read_rank(const char *index_variable, const char *count_variable, Rank *rank) {
  double index = 0, count = 0;
  if (!read_number(index_variable, &index) || !read_number(count_variable, &count) || index >= count)
    return FALSE;
  *rank = (Rank){(int)index, (int)count};
  return TRUE;
}

static gboolean has_no_terminal(int pid) {
  g_autofree char *path = g_strdup_printf("/proc/%d/stat", pid), *status = NULL;
  if (!g_file_get_contents(path, &status, NULL, NULL) || !strrchr(status, ')'))
    return FALSE;
  /* After the name come the state, the parent, the group, the session and the terminal. */
  g_auto(GStrv) words = g_strsplit(strrchr(status, ')'), " ", -1);
  return g_strv_length(words) > 5 && g_str_equal(words[5], "0");
}

/* The shell of `srun --pty` is task 0 of its step, and the other tasks do not run what is typed in it. An srun that
 * is typed there hands SLURM_PTY_PORT on to true ranks, but the tasks of that step have no terminal. */
static gboolean is_typed_in_a_task(void) {
  double task = 0;
  return g_getenv("SLURM_PTY_PORT") &&
         !(read_number("SLURM_TASK_PID", &task) && ((int)task == getpid() || has_no_terminal((int)task)));
}

/* Slurm can set the PMI variables as well as MPICH's launcher, which alone sets MPI_LOCALNRANKS.
 * SLURM_NTASKS would mislead: a batch script has it too, and is one process. */
Rank launcher_rank(void) {
  Rank rank = ALONE;
  if (read_rank("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", &rank) ||
      (g_getenv("MPI_LOCALNRANKS") && read_rank("PMI_RANK", "PMI_SIZE", &rank)))
    return rank;
  if (read_rank("PMI_RANK", "PMI_SIZE", &rank) || read_rank("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", &rank))
    return rank.index == 0 && is_typed_in_a_task() ? ALONE : rank;
  return ALONE;
}
