/* `heleshaw run`, for one case. */
#include "cli.h"
#include "json.h"
#include "progress.h"
#include "report/report.h"
#include "terminal.h"

static void interrupt(gpointer run) { hs_run_interrupt(run); }

static void tell_warnings(HsRun *run, Progress *progress) {
  for (const char *warning; (warning = hs_run_take_warning(run));) {
    progress_clear(progress);
    say("heleshaw: warning: %s\n", warning);
  }
}

static void tell_rates(JsonObject *summary) {
  double largest = 0;
  for (guint i = 0; i < length_in(summary, "modes"); i++) {
    JsonObject *mode = object_at(summary, "modes", i);
    double fitted = number_in(mode, "fitted_rate"), theory = number_in(mode, "predicted_rate");
    if (i == 0)
      say("  mode   amplitude   fitted rate   linear theory   difference\n");
    say("  %4g %11.3g %13.6g", number_in(mode, "mode"), number_in(mode, "initial_amplitude"), fitted);
    if (!isnan(theory))
      say(" %15.6g", theory);
    if (fabs(theory) > 0)
      say(" %+11.3g%%", 100 * (fitted / theory - 1));
    say("\n");
    largest = isnan(theory) ? largest : fmax(largest, number_in(mode, "initial_amplitude"));
  }
  if (largest > number_in(summary, "initial_radius") / 10)
    say("  these amplitudes are too large for linear theory to hold\n");
}

static void tell_summary(const HsRun *run, const char *directory) {
  g_autofree char *text = hs_run_summary(run);
  g_autoptr(JsonNode) root = json_from_string(text, NULL);
  JsonObject *summary = json_node_get_object(root);
  say("%s at t = %g in %.3g s: %.0f steps, %.0f rejected, %.0f remeshes, area drift %.2g\n", text_in(summary, "status"),
      number_in(summary, "time"), number_in(summary, "wall_seconds"), number_in(summary, "steps"),
      number_in(summary, "rejected_steps"), number_in(summary, "remeshes"), number_in(summary, "area_drift"));
  JsonObject *events = json_object_get_object_member(summary, "events");
  if (number_in(events, "merge") + number_in(events, "split") + number_in(events, "vanish") > 0)
    say("  events.csv lists %.0f merging, %.0f splitting and %.0f vanishing; drops at the end: %.0f\n",
        number_in(events, "merge"), number_in(events, "split"), number_in(events, "vanish"),
        number_in(summary, "drops"));
  tell_rates(summary);
  say("results are in %s; start with report.html\n", directory);
}

void drive_run(HsRun *run, double end, gboolean quiet, gboolean mute) {
  catch_interrupts(interrupt, run);
  Progress progress = progress_start(quiet, hs_state_time(hs_run_state(run)) / end);
  do {
    const HsState *state = hs_run_state(run);
    if (!mute)
      tell_warnings(run, &progress);
    progress_show(&progress, hs_state_time(state) / end, "t = %.4g, step %ld, %d nodes", hs_state_time(state),
                  (long)hs_run_steps(run), hs_state_mesh(state)->n_nodes);
  } while (!caught_signal() && hs_run_step(run) == HS_RUNNING);
  hs_run_finish(run);
  catch_interrupts(NULL, NULL);
  if (!mute)
    tell_warnings(run, &progress);
  progress_clear(&progress);
}

int run_single(HsStudy *study, const char *directory, const Options *options) {
  double end = hs_study_number(study, "time.end");
  g_autoptr(GError) error = NULL;
  catch_interrupts(NULL, NULL);
  g_autoptr(HsRun) run = hs_run_new(study, directory, start_mode(options), &error);
  if (!run)
    return fail_with(error);
  drive_run(run, end, options->quiet, FALSE);
  HsStatus status = hs_run_finish(run);
  if (!report_run(directory, &error))
    say("heleshaw: warning: %s\n", error->message);
  if (status != HS_COMPLETED)
    say("heleshaw: %s: %s\n", hs_status_name(status), hs_run_reason(run));
  if (!options->quiet)
    tell_summary(run, directory);
  static const int exits[] = {[HS_COMPLETED] = EXIT_DONE, [HS_STOPPED] = EXIT_STOPPED, [HS_FAILED] = EXIT_FAILED};
  if (status == HS_INTERRUPTED)
    return EXIT_SIGNAL + caught_signal();
  if (!options->verify || hs_run_is_resumable(run) || hs_run_steps(run) == 0)
    return exits[status];
  g_clear_pointer(&run, hs_run_free);
  int verified = verify_run(directory, options);
  /* The run's results stand, so a verification that cannot start is a failure and not bad input. */
  return verified == EXIT_DONE ? exits[status] : verified == EXIT_BAD_INPUT ? EXIT_FAILED : verified;
}
