/* `heleshaw run` and `heleshaw check`, for a sweep.
 *
 * Many processes may work on one sweep: its child processes, the tasks of a job array, or MPI ranks. While cases run,
 * each process holds a shared lock on the results folder. One process briefly takes an exclusive lock to write the
 * plan, and one does so at the end to write the report. */
#include "report/report.h"
#include "sweep/plan.h"
#include "sweep/pool.h"
#include "sweep/rank.h"
#include "terminal.h"

#include <glib/gstdio.h>
#include <unistd.h>

/* A process that finds the folder locked by another process of its sweep tries again, for about 30 seconds. */
enum { MAX_LOCK_TRIES = 300, LOCK_TRIES_PER_SECOND = 10 };

int check_sweep(const HsStudyFile *file) {
  g_autoptr(GError) error = NULL;
  g_autoptr(JsonObject) plan = plan_make(file, NULL, &error);
  for (int index = 0; plan && index < hs_study_file_n_cases(file); index++) {
    g_autoptr(HsStudy) study = hs_study_file_resolve(file, index, &error);
    if (!study)
      break;
    g_autofree char *label = g_strdelimit(case_label(file, index), "\n", ' '), *yaml = hs_study_to_yaml(study);
    print("--- # case %d: %s\n%s", index, label, yaml);
  }
  return error ? fail_with(error) : EXIT_DONE;
}

static gboolean is_prepared(const char *directory, const HsStudyFile *file) {
  g_autoptr(JsonObject) plan = plan_read(directory);
  return plan_is_for(plan, file);
}

/* Writes the plan into the folder, on which the caller holds the exclusive lock. */
static gboolean prepare(HsFolder *folder, const char *directory, JsonObject *plan, const HsStudyFile *file,
                        const Options *options, GError **error) {
  if (options->force && options->case_index != ALL_CASES && plan_exists(directory))
    return hs_fail(error, HS_ERROR_INPUT,
                   "%s holds a sweep of another study, and one case cannot change alone; use -o for another "
                   "folder, or --force without --case to replace every case",
                   directory);
  if (options->force)
    return hs_folder_clear(folder, error) && plan_write(plan, file, directory, error);
  if (hs_folder_has_results(directory) && !(options->resume && plan_exists(directory)))
    return hs_fail(error, HS_ERROR_INPUT,
                   "%s already holds results; use --force to replace them, %sor -o for another folder", directory,
                   plan_exists(directory) ? "--resume to continue them, " : "");
  return plan_write(plan, file, directory, error);
}

/* Returns the folder under a shared lock, with this sweep's plan in it. If other processes work on the sweep too, one
 * of them may already have validated the cases and written the plan. With `alone`, this process must write the plan
 * itself. */
static HsFolder *open_sweep_folder(const char *directory, const HsStudyFile *file, const Options *options,
                                   gboolean alone, GError **error) {
  g_autoptr(JsonObject) plan = NULL;
  for (int tries = 0;; tries++) {
    gboolean ready = !alone && is_prepared(directory, file);
    if (!ready && !plan && !(plan = plan_make(file, options->resume ? directory : NULL, error)))
      return NULL;
    g_autoptr(GError) cause = NULL;
    g_autoptr(HsFolder) folder = hs_folder_open(directory, ready, &cause);
    if (folder && ready && is_prepared(directory, file))
      return g_steal_pointer(&folder);
    if (folder && !ready && (alone || !is_prepared(directory, file))) {
      if (!prepare(folder, directory, plan, file, options, error))
        return NULL;
      alone = FALSE;
    } else if (!folder && (alone || tries > MAX_LOCK_TRIES || g_access(directory, W_OK) != 0)) {
      g_propagate_error(error, g_steal_pointer(&cause));
      return NULL;
    } else if (!folder)
      g_usleep(G_USEC_PER_SEC / LOCK_TRIES_PER_SECOND);
  }
}

static int run_case(const HsStudyFile *file, const char *directory, const Options *options) {
  g_autoptr(GError) error = NULL;
  HsStudy *study = hs_study_file_resolve(file, options->case_index, &error);
  if (!study)
    return fail_with(error);
  g_autofree char *folder = case_folder(directory, options->case_index),
                  *crash = g_build_filename(folder, CRASH_FILE, NULL);
  /* A case that crashed before it wrote study.yaml has nothing to resume, so it starts again. */
  g_autofree char *resolved = g_build_filename(folder, "study.yaml", NULL);
  Options case_options = *options;
  if (options->resume && g_unlink(crash) == 0)
    case_options.force = !g_file_test(resolved, G_FILE_TEST_EXISTS);
  return run_single(study, folder, &case_options);
}

static GArray *cases_to_run(const char *directory, Rank rank, const Options *options, GError **error) {
  g_autoptr(JsonObject) plan = plan_read(directory);
  g_autoptr(GArray) indices = g_array_new(FALSE, FALSE, sizeof(int));
  for (int index = rank.index; index < (int)length_in(plan, "cases"); index += rank.count) {
    g_autofree char *folder = case_folder(directory, index);
    if (start_mode(options) == HS_START_NEW && hs_folder_has_results(folder)) {
      hs_fail(error, HS_ERROR_INPUT,
              "%s already holds results; use --force to replace them, or --resume to continue them", folder);
      return NULL;
    }
    /* A case that failed or stopped has its result, and is not run again. */
    g_autoptr(JsonObject) summary = case_summary(plan, directory, index);
    g_autoptr(JsonObject) verification = read_json(folder, options->converge ? CONVERGENCE_FILE : VERIFICATION_FILE);
    if (!options->resume || !summary || flag_in(summary, "resumable") ||
        ((options->verify || options->converge) && !verification))
      g_array_append_val(indices, index);
  }
  return g_steal_pointer(&indices);
}

/* The last rank to finish gets the exclusive lock, and writes the report. With several ranks, unfinished cases do not
 * make the exit status a failure, because the launcher would then kill the ranks that are still running. */
static int report_if_last(const char *directory, Rank rank, const Options *options) {
  g_autoptr(HsFolder) folder = hs_folder_open(directory, FALSE, NULL);
  if (!folder && rank.count > 1)
    return caught_signal() ? EXIT_SIGNAL + caught_signal() : EXIT_DONE;
  g_autoptr(GError) error = NULL;
  int n_unfinished = 0;
  if (!report_sweep(directory, !options->quiet, &n_unfinished, &error))
    return fail_with(error);
  if (!options->quiet)
    say("results are in %s; start with report.html\n", directory);
  return caught_signal() ? EXIT_SIGNAL + caught_signal() : n_unfinished && rank.count == 1 ? EXIT_FAILED : EXIT_DONE;
}

int run_planned_case(const Options *options) {
  g_autoptr(GError) error = NULL;
  g_autoptr(HsFolder) folder = hs_folder_open(options->output, TRUE, &error);
  g_autoptr(JsonObject) plan = plan_read(options->output);
  g_autoptr(HsStudyFile) file =
      folder ? hs_study_file_parse(options->argument, text_in(plan, "study"), NULL, &error) : NULL;
  if (!file)
    return fail_with(error);
  hs_study_file_allow_orders(file, HS_ALL_ORDERS);
  return run_case(file, options->output, options);
}

static char *sweep_directory(const HsStudyFile *file, const Options *options, GError **error) {
  g_autoptr(HsStudy) first = options->output ? NULL : hs_study_file_resolve(file, 0, error);
  return g_strdup(first ? hs_study_directory(first) : options->output);
}

static void print_rank_cases(Rank rank, int n_cases) {
  enum { MAX_NAMED = 4 };
  g_autoptr(GString) share = g_string_new(NULL);
  int n_own = 0;
  for (gint64 index = rank.index; index < n_cases; index += rank.count)
    if (++n_own <= MAX_NAMED)
      g_string_append_printf(share, "%s%d", n_own == 1 ? ": " : ", ", (int)index);
  say("rank %d of %d takes %d of the %d cases%s%s\n", rank.index, rank.count, n_own, n_cases, share->str,
      n_own > MAX_NAMED ? " and so on" : "");
}

static gboolean all_can_converge(const HsStudyFile *file, GError **error) {
  for (int index = 0; index < hs_study_file_n_cases(file); index++) {
    g_autoptr(HsStudy) study = hs_study_file_resolve(file, index, NULL);
    if (study && !converge_check(study, error)) {
      g_prefix_error(error, "case %d: ", index);
      return FALSE;
    }
  }
  return TRUE;
}

int run_sweep(const HsStudyFile *file, const Options *options) {
  gboolean one_case = options->case_index != ALL_CASES;
  if (one_case && (options->case_index < 0 || options->case_index >= hs_study_file_n_cases(file))) {
    say("heleshaw: there is no case %d; this sweep has the cases 0 to %d\n", options->case_index,
        hs_study_file_n_cases(file) - 1);
    return EXIT_BAD_INPUT;
  }
  Rank rank = launcher_rank();
  g_autoptr(GError) error = NULL;
  if (options->converge && !one_case && !all_can_converge(file, &error))
    return fail_with(error);
  g_autofree char *directory = sweep_directory(file, options, &error);
  g_autoptr(HsFolder) folder =
      directory ? open_sweep_folder(directory, file, options, !one_case && rank.count == 1, &error) : NULL;
  if (folder && one_case)
    return run_case(file, directory, options);
  g_autoptr(GArray) indices = folder ? cases_to_run(directory, rank, options, &error) : NULL;
  if (!indices)
    return fail_with(error);
  if (rank.count > 1 && !options->quiet)
    print_rank_cases(rank, hs_study_file_n_cases(file));
  Options pool_options = *options;
  pool_options.quiet |= rank.index > 0;
  catch_interrupts(NULL, NULL);
  pool_run(indices, directory, &pool_options);
  g_clear_pointer(&folder, hs_folder_free);
  return report_if_last(directory, rank, options);
}
