/* Resumes a run, takes a few steps, and prints the run's total number of steps.
 * Usage: resume STUDY FOLDER STEPS */
#include <heleshaw/heleshaw.h>

int main(int argc, char **argv) {
  g_autoptr(GError) error = NULL;
  HsStudy *study = hs_study_load(argv[1], NULL, &error);
  g_autoptr(HsRun) run = study ? hs_run_new(study, argv[2], HS_START_RESUME, &error) : NULL;
  if (!run) {
    g_printerr("%s\n", error->message);
    return 2;
  }
  for (gint64 left = g_ascii_strtoll(argv[3], NULL, 10); left > 0; left--)
    hs_run_step(run);
  g_print("%ld\n", (long)hs_run_steps(run));
  return hs_run_finish(run) == HS_FAILED;
}
