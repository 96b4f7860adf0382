#include "process.h"

#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <heleshaw/error.h>
#include <locale.h>
#include <signal.h>
#include <unistd.h>

enum { N_STANDARD_SIGNALS = 32 };

struct ProcessState {
  int directory;
  char *locale;
  fenv_t floating_point;
  sigset_t mask;
  struct sigaction actions[N_STANDARD_SIGNALS];
};

ProcessState *process_save_and_enter(const char *directory, gboolean hold_signals, GError **error) {
  int here = open(".", O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (here < 0 || chdir(directory) != 0) {
    hs_fail(error, HS_ERROR_OUTPUT, "cannot enter the folder %s: %s", directory, g_strerror(errno));
    if (here >= 0)
      close(here);
    return NULL;
  }
  ProcessState *process = g_new0(ProcessState, 1);
  process->directory = here;
  process->locale = g_strdup(setlocale(LC_ALL, NULL));
  (void)fegetenv(&process->floating_point);
  for (int number = 1; number < N_STANDARD_SIGNALS; number++)
    sigaction(number, NULL, &process->actions[number]);
  sigset_t held;
  sigemptyset(&held);
  if (hold_signals) {
    sigaddset(&held, SIGINT);
    sigaddset(&held, SIGTERM);
    sigaddset(&held, SIGHUP);
  }
  pthread_sigmask(SIG_BLOCK, &held, &process->mask);
  return process;
}

void process_restore(ProcessState *process) {
  for (int number = 1; number < N_STANDARD_SIGNALS; number++)
    if (number != SIGKILL && number != SIGSTOP)
      sigaction(number, &process->actions[number], NULL);
  pthread_sigmask(SIG_SETMASK, &process->mask, NULL);
  (void)fesetenv(&process->floating_point);
  (void)setlocale(LC_ALL, process->locale);
  /* fchdir() fails only if permission to enter the folder has since been withdrawn, and nothing can be done about
   * that. */
  G_GNUC_UNUSED int failed = fchdir(process->directory);
  close(process->directory);
  g_free(process->locale);
  g_free(process);
}
