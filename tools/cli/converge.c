/* `heleshaw run --converge`. The results folder always holds the best run so far, with its verification. A more refined
 * run is made in a subfolder, and replaces it if it proves better. What to do next follows from the folder alone, so
 * --resume needs no other record. */
#include "cli.h"
#include "json.h"
#include "report/report.h"
#include "terminal.h"

#include <glib/gstdio.h>

#define REFINED_FOLDER "refined"

/* A refined run aims at an error this many times below the accuracy. */
static const double MARGIN = 3;
/* The bounds on the factor by which one round raises the refinement. */
static const double LEAST_FACTOR = 8, MOST_FACTOR = 1000;
/* Below this accuracy over refinement, there is no finer run left to verify against. */
static const double FINEST_VERIFIABLE = 1e-9;
/* A round has made progress if the run is accurate for longer, or if its error has fallen by this factor. */
static const double PROGRESS = 2;

/* What the verification of a run has shown. */
typedef struct {
  gboolean is_accurate;
  double accurate_until, error_over_accuracy, refinement;
} Standing;

static Standing standing_of(const char *directory) {
  g_autoptr(JsonObject) verification = read_json(directory, VERIFICATION_FILE);
  return (Standing){.is_accurate = flag_in(verification, "accurate"),
                    .accurate_until = number_in(verification, "accurate_until"),
                    .error_over_accuracy = number_in(verification, "error_over_accuracy"),
                    .refinement = number_in(verification, "refinement")};
}

static gboolean is_better(Standing a, Standing b, double margin) {
  return a.is_accurate || a.accurate_until > b.accurate_until ||
         (a.accurate_until == b.accurate_until && margin * a.error_over_accuracy < b.error_over_accuracy);
}

gboolean converge_check(const HsStudy *study, GError **error) {
  return hs_study_is_adaptive(study) ||
         hs_fail(error, HS_ERROR_INPUT,
                 "--converge needs a mesh and steps that adapt; leave out mesh.boundary_nodes, remesh and time.step, "
                 "or use --verify");
}

/* Runs and verifies. Returns the run's exit status, and sets `verified` if it has a verification. */
static int run_and_verify(const HsStudy *study, double refinement, const char *directory, const Options *options,
                          gboolean *verified) {
  g_autoptr(GError) error = NULL;
  HsStudy *refined = hs_study_refined(study, refinement, &error);
  *verified = FALSE;
  if (!refined)
    return fail_with(error);
  Options round = *options;
  round.verify = TRUE;
  int status = run_and_report(refined, directory, &round);
  g_autoptr(JsonObject) verification = read_json(directory, VERIFICATION_FILE);
  *verified = verification && status != EXIT_BAD_INPUT && status < EXIT_SIGNAL;
  return status;
}

/* Runs the study in the subfolder, going on from an interrupted run with the same refinement if there is one. */
static int run_refined(const HsStudy *study, double refinement, const char *path, const Options *options,
                       gboolean *verified) {
  g_autoptr(HsStudy) refined = hs_study_refined(study, refinement, NULL);
  Options round = *options;
  round.resume = refined && hs_folder_matches(path, refined, NULL);
  round.force = !round.resume;
  if (!options->quiet)
    say("running again with a refinement of %g\n", refinement);
  return run_and_verify(study, refinement, path, &round, verified);
}

static void discard(const char *path) {
  g_autoptr(HsFolder) folder = hs_folder_open(path, FALSE, NULL);
  if (folder)
    hs_folder_clear(folder, NULL);
  g_clear_pointer(&folder, hs_folder_free);
  g_rmdir(path);
}

/* Writes convergence.json, and prints what holds for the run that is kept. `obstacle` is why it is not accurate. */
static int conclude(const char *directory, const char *obstacle, const Options *options) {
  Standing best = standing_of(directory);
  g_autofree char *conclusion =
      best.is_accurate
          ? g_strdup_printf(
                "the error is within the accuracy to the end, at most %.2g times it, with a refinement of %g",
                best.error_over_accuracy, best.refinement)
          : g_strdup_printf("the error is within the accuracy only until t = %.6g, with a refinement of %g, for %s",
                            best.accurate_until, best.refinement, obstacle);
  g_autoptr(JsonObject) record = json_object_new();
  json_object_set_boolean_member(record, "converged", best.is_accurate);
  json_object_set_double_member(record, "accurate_until", best.accurate_until);
  json_object_set_double_member(record, "refinement", best.refinement);
  json_object_set_string_member(record, "conclusion", conclusion);
  g_autofree char *text = json_text(record);
  g_autoptr(GError) error = NULL;
  if (!write_result_file(directory, CONVERGENCE_FILE, text, &error) || !report_run(directory, &error))
    return fail_with(error);
  print_stored_messages(directory);
  if (!best.is_accurate)
    say("heleshaw: warning: not converged: %s\n", conclusion);
  else if (!options->quiet)
    say("converged: %s\n", conclusion);
  if (!options->quiet)
    say("results are in %s; start with report.html\n", directory);
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json");
  const char *status = text_in(summary, "status");
  return g_str_equal(status, "completed") ? EXIT_DONE : g_str_equal(status, "stopped") ? EXIT_STOPPED : EXIT_FAILED;
}

/* The factor is rounded up to one digit, for a refinement that is easy to quote. */
static double next_refinement(const HsStudy *study, Standing best) {
  double factor = fmin(fmax(MARGIN * best.error_over_accuracy, LEAST_FACTOR), MOST_FACTOR),
         unit = pow(10, floor(log10(factor)));
  double accuracy = fmin(hs_study_number(study, "accuracy"), hs_study_number(study, "field_accuracy"));
  return fmin(best.refinement * unit * ceil(factor / unit), round(accuracy / FINEST_VERIFIABLE));
}

int converge_run(const HsStudy *study, const char *directory, const Options *options) {
  g_autoptr(GError) error = NULL;
  if (!converge_check(study, &error))
    return fail_with(error);
  gboolean verified = FALSE;
  int status = run_and_verify(study, NAN, directory, options, &verified);
  if (!verified && status != EXIT_BAD_INPUT)
    print_stored_messages(directory);
  while (verified) {
    Standing best = standing_of(directory);
    double refinement = next_refinement(study, best);
    if (best.is_accurate || refinement <= best.refinement)
      return conclude(directory, "no finer run could be verified within the rounding errors", options);
    g_autofree char *path = hs_folder_claim_file(directory, REFINED_FOLDER, &error);
    if (!path)
      return fail_with(error);
    status = run_refined(study, refinement, path, options, &verified);
    g_autoptr(JsonObject) summary = read_json(path, "summary.json"),
                          finer = read_json(path, "verification/summary.json");
    if (status >= EXIT_SIGNAL || flag_in(summary, "resumable") || flag_in(finer, "resumable")) {
      say("heleshaw: the refined run was cut short; --resume --converge continues it, and %s holds the best run so "
          "far\n",
          directory);
      return status;
    }
    Standing next = standing_of(path);
    if (!verified || !is_better(next, best, 1))
      discard(path);
    else if (!hs_folder_promote(directory, REFINED_FOLDER, &error))
      return fail_with(error);
    if (!verified || !is_better(next, best, PROGRESS)) {
      g_autofree char *obstacle = g_strdup_printf("a run with a refinement of %g does little or no better", refinement);
      return conclude(directory, obstacle, options);
    }
  }
  return status;
}
