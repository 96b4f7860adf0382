/* `heleshaw run`, for one case. */
#include "cli.h"
#include "json.h"
#include "progress.h"
#include "report/report.h"
#include "sweep/rank.h"
#include "terminal.h"

#include <sched.h>

/* Linear theory is said to hold while the fluid's radius is at least this many times the amplitude of every mode. */
static const double MIN_RADIUS_OVER_AMPLITUDE = 10;

static void interrupt(gpointer run) { hs_run_interrupt(run); }

static void print_warnings(HsRun *run, Progress *progress) {
  for (const char *warning; (warning = hs_run_take_warning(run));) {
    progress_clear(progress);
    say("heleshaw: warning: %s\n", warning);
  }
}

static void print_rates(JsonObject *summary) {
  double largest_amplitude = 0;
  gboolean has_theory = FALSE;
  for (guint i = 0; i < length_in(summary, "modes"); i++)
    has_theory |= !isnan(number_in(object_at(summary, "modes", i), "predicted_rate"));
  for (guint i = 0; i < length_in(summary, "modes"); i++) {
    JsonObject *mode = object_at(summary, "modes", i);
    double fitted = number_in(mode, "fitted_rate"), theory = number_in(mode, "predicted_rate");
    if (i == 0)
      say("  mode   amplitude   fitted rate%s\n", has_theory ? "   linear theory   difference" : "");
    say("  %4g %11.3g %13.6g", number_in(mode, "mode"), number_in(mode, "initial_amplitude"), fitted);
    if (!isnan(theory))
      say(" %15.6g", theory);
    if (fabs(theory) > 0)
      say(" %+11.3g%%", 100 * (fitted / theory - 1));
    say("\n");
    largest_amplitude =
        isnan(theory) ? largest_amplitude : fmax(largest_amplitude, number_in(mode, "initial_amplitude"));
  }
  if (largest_amplitude > number_in(summary, "initial_radius") / MIN_RADIUS_OVER_AMPLITUDE)
    say("  these amplitudes are too large for linear theory to hold\n");
}

static void print_events(JsonObject *summary) {
  JsonObject *events = object_in(summary, "events");
  g_autoptr(GList) kinds = json_object_get_members(events);
  g_autoptr(GString) counts = g_string_new(NULL);
  for (const GList *kind = kinds; kind; kind = kind->next)
    if (number_in(events, kind->data) > 0)
      g_string_append_printf(counts, "%s%s: %.0f", counts->len ? ", " : "", (const char *)kind->data,
                             number_in(events, kind->data));
  if (counts->len)
    say("  events.csv lists %s; drops at the end: %.0f\n", counts->str, number_in(summary, "drops"));
}

static void print_analysis(JsonObject *summary, JsonObject *analysis) {
  const char *key = text_in(analysis, "key");
  if (number_in(analysis, "points") == 0)
    return;
  if (*key)
    say("  branch.csv has %.0f points; %s\n", number_in(analysis, "points"), text_in(summary, "reason"));
  else
    say("  a steady state with the speed %.6g has the rightmost eigenvalues\n", number_in(summary, "speed"));
  for (guint k = 0; !*key && k < length_in(analysis, "eigenvalues"); k++) {
    JsonObject *value = object_at(analysis, "eigenvalues", k);
    say(number_in(value, "imag") != 0 ? "  %12.6g %+.6gi\n" : "  %12.6g\n", number_in(value, "real"),
        number_in(value, "imag"));
  }
  for (guint k = 0; k < length_in(analysis, "special_points"); k++) {
    JsonObject *point = object_at(analysis, "special_points", k);
    say("  %s point at %s = %.6g", text_in(point, "kind"), key, number_in(point, "value"));
    say(isnan(number_in(point, "frequency")) ? "\n" : ", with the frequency %.6g\n", number_in(point, "frequency"));
  }
}

static void print_summary(const HsRun *run) {
  g_autofree char *text = hs_run_summary(run);
  g_autoptr(JsonNode) root = json_from_string(text, NULL);
  JsonObject *summary = json_node_get_object(root);
  gboolean has_volume = !isnan(number_in(summary, "volume_drift"));
  say("%s at t = %g in %.3g s: %.0f steps, %.0f rejected, %.0f remeshes, %s drift %.2g\n", text_in(summary, "status"),
      number_in(summary, "time"), number_in(summary, "wall_seconds"), number_in(summary, "steps"),
      number_in(summary, "rejected_steps"), number_in(summary, "remeshes"), has_volume ? "volume" : "area",
      number_in(summary, has_volume ? "volume_drift" : "area_drift"));
  for (guint k = 0; k < length_in(summary, "order_held_by"); k++)
    say("  %s has not declared a higher order, so mesh.order is %.0f\n", text_at(summary, "order_held_by", k),
        number_in(summary, "mesh_order"));
  for (guint k = 0; k < length_in(summary, "threads_held_by"); k++)
    say("  %s has not declared that it is thread-safe, so the run had one thread\n",
        text_at(summary, "threads_held_by", k));
  print_events(summary);
  if (object_in(summary, "analysis"))
    print_analysis(summary, object_in(summary, "analysis"));
  else
    print_rates(summary);
}

/* The continuation of a branch gets a new progress bar, after the one for the time loop. */
static void show_progress(const HsRun *run, double end, Progress *progress, gboolean *on_branch) {
  const HsState *state = hs_run_state(run);
  int n_points = 0, n_nodes = hs_state_mesh(state)->n_nodes;
  double value = 0, fraction = 0;
  if (!hs_run_branch(run, &n_points, &value, &fraction)) {
    progress_show(progress, hs_state_time(state) / end, "t = %.4g, step %ld, %d nodes", hs_state_time(state),
                  (long)hs_run_steps(run), n_nodes);
    return;
  }
  if (!*on_branch)
    *progress = progress_start(progress->quiet, fraction);
  *on_branch = TRUE;
  if (n_points == 0)
    progress_show(progress, 0, "seeking a steady state, %d nodes", n_nodes);
  else
    progress_show(progress, fraction, "point %d of the branch, at %.6g, %d nodes", n_points - 1, value, n_nodes);
}

/* The cases of a sweep and the ranks of a launcher have the cores shared out among them already. */
static int threads_for(const Options *options) {
  if (options->threads != DEFAULT_THREADS)
    return options->threads;
  cpu_set_t cores;
  if (options->case_index != ALL_CASES || is_under_launcher())
    return 1;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : (int)g_get_num_processors();
}

void drive_run(HsRun *run, double end, const Options *options, gboolean hide_warnings) {
  hs_run_set_threads(run, threads_for(options));
  catch_interrupts(interrupt, run);
  Progress progress = progress_start(options->quiet, hs_state_time(hs_run_state(run)) / end);
  gboolean on_branch = FALSE;
  do {
    if (!hide_warnings)
      print_warnings(run, &progress);
    show_progress(run, end, &progress, &on_branch);
  } while (!caught_signal() && hs_run_step(run) == HS_RUNNING);
  hs_run_finish(run);
  catch_interrupts(NULL, NULL);
  if (!hide_warnings)
    print_warnings(run, &progress);
  progress_clear(&progress);
}

void print_stored_messages(const char *directory) {
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json"),
                        verification = read_json(directory, VERIFICATION_FILE);
  JsonObject *const sources[] = {summary, verification};
  for (gsize k = 0; k < G_N_ELEMENTS(sources); k++)
    for (guint i = 0; i < length_in(sources[k], "warnings"); i++)
      say("heleshaw: warning: %s\n", text_at(sources[k], "warnings", i));
  if (summary && !g_str_equal(text_in(summary, "status"), "completed"))
    say("heleshaw: %s: %s\n", text_in(summary, "status"), text_in(summary, "reason"));
}

/* A refinement makes a run much slower, so this is said before the run and not after it. */
static void announce_forecast(const HsRun *run) {
  g_autofree char *text = hs_run_summary(run);
  g_autoptr(JsonNode) root = json_from_string(text, NULL);
  double refinement = number_in(json_node_get_object(root), "forecast_refinement");
  if (!isnan(refinement))
    say("the rim will finger strongly, so the run has a refinement of %g; for a quick look, give refinement: 1\n",
        refinement);
}

int run_and_report(HsStudy *study, const char *directory, const Options *options) {
  double end = hs_study_number(study, "time.end");
  g_autoptr(GError) error = NULL;
  catch_interrupts(NULL, NULL);
  g_autoptr(HsRun) run = hs_run_new(study, directory, start_mode(options), &error);
  if (!run)
    return fail_with(error);
  if (!options->quiet)
    announce_forecast(run);
  drive_run(run, end, options, options->converge);
  HsStatus status = hs_run_finish(run);
  if (!report_run(directory, &error))
    say("heleshaw: warning: %s\n", error->message);
  if (status != HS_COMPLETED && !options->converge)
    say("heleshaw: %s: %s\n", hs_status_name(status), hs_run_reason(run));
  if (!options->quiet)
    print_summary(run);
  if (!options->quiet && !options->converge)
    say("results are in %s; start with report.html\n", directory);
  static const int exits[] = {[HS_COMPLETED] = EXIT_DONE, [HS_STOPPED] = EXIT_STOPPED, [HS_FAILED] = EXIT_FAILED};
  if (status == HS_INTERRUPTED)
    return EXIT_SIGNAL + caught_signal();
  if (!options->verify || hs_run_is_resumable(run) || hs_run_steps(run) == 0)
    return exits[status];
  g_clear_pointer(&run, hs_run_free);
  int verified = verify_run(directory, options);
  /* The run's results are valid, so a verification that cannot start counts as a failure and not as bad input. */
  return verified == EXIT_DONE ? exits[status] : verified == EXIT_BAD_INPUT ? EXIT_FAILED : verified;
}

int run_single(HsStudy *study, const char *directory, const Options *options) {
  if (!options->converge)
    return run_and_report(study, directory, options);
  int status = converge_run(study, directory, options);
  hs_study_free(study);
  return status;
}
