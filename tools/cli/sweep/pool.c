#include "sweep/pool.h"

#include "progress.h"
#include "sweep/plan.h"
#include "terminal.h"

#include <gio/gio.h>
#include <signal.h>
#include <sys/prctl.h>

/* The main loop wakes at this interval, to notice signals and to redraw the progress bar. */
enum { WAKE_MILLISECONDS = 100 };

typedef struct {
  const char *directory;
  const Options *options;
  GPtrArray *running;
  int n_ended;
  Progress progress;
} Pool;

typedef struct {
  Pool *pool;
  int index;
  GSubprocess *process;
} Child;

/* A case must not outlive a sweep that is killed, because its lock on the results folder would block the next run. */
static void end_with_parent(gpointer unused) { prctl(PR_SET_PDEATHSIG, SIGTERM); }

/* Removes the MPI launcher's variables. The child of an MPI rank is not a rank itself, and a monitor that starts MPI in
 * the child must not join the launcher's job. */
static GSubprocessLauncher *launcher_new(void) {
  GSubprocessLauncher *launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDERR_PIPE);
  g_auto(GStrv) names = g_listenv();
  for (char **name = names; *name; name++)
    if (g_str_has_prefix(*name, "OMPI_") || g_str_has_prefix(*name, "PMI") || g_str_has_prefix(*name, "SLURM_STEP"))
      g_subprocess_launcher_unsetenv(launcher, *name);
  g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
  return launcher;
}

static char **command_for(const Pool *pool, int index) {
  g_autoptr(GStrvBuilder) words = g_strv_builder_new();
  g_autofree char *program = g_file_read_link("/proc/self/exe", NULL), *number = g_strdup_printf("%d", index);
  g_strv_builder_add_many(words, program ? program : "heleshaw", "worker", "--case", number, "-o", pool->directory,
                          "--quiet", pool->options->force ? "--force" : "--resume", NULL);
  if (pool->options->converge)
    g_strv_builder_add(words, "--converge");
  if (pool->options->verify)
    g_strv_builder_add(words, "--verify");
  g_autofree char *threads = g_strdup_printf("--threads=%d", pool->options->threads);
  if (pool->options->threads != DEFAULT_THREADS)
    g_strv_builder_add(words, threads);
  g_autofree char *study = g_strconcat(*pool->options->argument == '-' ? "./" : "", pool->options->argument, NULL);
  g_strv_builder_add(words, study);
  return g_strv_builder_end(words);
}

static void record_crash(Pool *pool, int index, const char *why) {
  g_autofree char *folder = case_folder(pool->directory, index);
  progress_clear(&pool->progress);
  say("heleshaw: case %d: %s\n", index, why);
  if (g_mkdir_with_parents(folder, 0777) == 0)
    write_result_file(folder, CRASH_FILE, why, NULL);
}

static void on_end(GObject *source, GAsyncResult *result, gpointer data) {
  g_autofree Child *child = data;
  g_autoptr(GSubprocess) process = child->process;
  g_autoptr(GBytes) bytes = NULL;
  g_subprocess_communicate_finish(process, result, NULL, &bytes, NULL);
  g_subprocess_wait(process, NULL, NULL);
  g_autofree char *messages = bytes && g_bytes_get_size(bytes)
                                  ? g_utf8_make_valid(g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes))
                                  : g_strdup("");
  g_autofree char *folder = case_folder(child->pool->directory, child->index), *why = NULL;
  g_autoptr(JsonObject) summary = read_json(folder, "summary.json");
  if (g_subprocess_get_if_signaled(process))
    why = g_strdup_printf("its process was killed by signal %d (%s)", g_subprocess_get_term_sig(process),
                          g_strsignal(g_subprocess_get_term_sig(process)));
  else if (!summary || g_subprocess_get_exit_status(process) == EXIT_BAD_INPUT)
    why = g_strdup_printf("its process ended with status %d: %s", g_subprocess_get_exit_status(process),
                          g_strstrip(messages));
  if (why && !caught_signal())
    record_crash(child->pool, child->index, why);
  g_ptr_array_remove(child->pool->running, process);
  child->pool->n_ended++;
}

static void start_case(Pool *pool, GSubprocessLauncher *launcher, int index) {
  g_auto(GStrv) command = command_for(pool, index);
  g_autoptr(GError) error = NULL;
  Child child = {pool, index, g_subprocess_launcher_spawnv(launcher, (const char *const *)command, &error)};
  if (!child.process) {
    record_crash(pool, index, error->message);
    pool->n_ended++;
    return;
  }
  g_ptr_array_add(pool->running, child.process);
  g_subprocess_communicate_async(child.process, NULL, NULL, on_end, g_memdup2(&child, sizeof child));
}

static gboolean keep_waking(gpointer unused) { return G_SOURCE_CONTINUE; }

void pool_run(const GArray *indices, const char *directory, const Options *options) {
  g_autoptr(GSubprocessLauncher) launcher = launcher_new();
  g_autoptr(GPtrArray) running = g_ptr_array_new();
  Pool pool = {directory, options, running, 0, progress_start(options->quiet, 0)};
  guint timer = g_timeout_add(WAKE_MILLISECONDS, keep_waking, NULL), next = 0;
  gboolean forwarded = FALSE;
  while (running->len > 0 || (next < indices->len && !caught_signal())) {
    if (next < indices->len && (int)running->len < options->jobs && !caught_signal()) {
      start_case(&pool, launcher, g_array_index(indices, int, next++));
      continue;
    }
    for (guint i = 0; caught_signal() && !forwarded && i < running->len; i++)
      g_subprocess_send_signal(running->pdata[i], SIGTERM);
    forwarded = caught_signal() != 0;
    progress_show(&pool.progress, (double)pool.n_ended / indices->len, "%d of %u cases done, %u running", pool.n_ended,
                  indices->len, running->len);
    g_main_context_iteration(NULL, TRUE);
  }
  g_source_remove(timer);
  progress_clear(&pool.progress);
}
