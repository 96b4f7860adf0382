#include "sweep/rank.h"

#include <heleshaw/text.h>
#include <string.h>
#include <unistd.h>

static const Rank ALONE = {0, 1};

/* In /proc/PID/stat, the name is followed by the state, the parent, the group, the session and then the terminal. */
enum { TERMINAL_FIELD = 5 };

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
  g_auto(GStrv) words = g_strsplit(strrchr(status, ')'), " ", -1);
  return g_strv_length(words) > TERMINAL_FIELD && g_str_equal(words[TERMINAL_FIELD], "0");
}

/* Whether this process was started from the shell of `srun --pty`. That shell is task 0 of a job step whose other tasks
 * do not run its commands, so the process is the only rank. A further srun in that shell passes SLURM_PTY_PORT on to
 * real ranks, which are recognised as being tasks themselves, or as belonging to a task with no terminal. */
static gboolean is_in_interactive_shell(void) {
  double task = 0;
  return g_getenv("SLURM_PTY_PORT") &&
         !(read_number("SLURM_TASK_PID", &task) && ((int)task == getpid() || has_no_terminal((int)task)));
}

/* Both Slurm and MPICH's launcher can set the PMI variables, but only MPICH's sets MPI_LOCALNRANKS.
 * SLURM_NTASKS is not used, because it is also set in a batch script, which is a single process. */
Rank launcher_rank(void) {
  Rank rank = ALONE;
  if (read_rank("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", &rank) ||
      (g_getenv("MPI_LOCALNRANKS") && read_rank("PMI_RANK", "PMI_SIZE", &rank)))
    return rank;
  if (read_rank("PMI_RANK", "PMI_SIZE", &rank) || read_rank("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", &rank))
    return rank.index == 0 && is_in_interactive_shell() ? ALONE : rank;
  return ALONE;
}
