/* `heleshaw run`, for one case. */
#include "cli.h"
#include "progress.h"
#include "terminal.h"

#include <json-glib/json-glib.h>

static void interrupt(gpointer run) { hs_run_interrupt(run); }

static void tell_warnings(HsRun *run, Progress *progress) {
  for (const char *warning; (warning = hs_run_take_warning(run));) {
    progress_clear(progress);
    say("heleshaw: warning: %s\n", warning);
  }
}

static void tell_mode(JsonArray *modes, guint index, JsonNode *node, gpointer unused) {
  JsonObject *mode = json_node_get_object(node);
  double fitted = json_object_get_double_member(mode, "fitted_rate");
  if (index == 0)
    say("  mode   amplitude   fitted rate   linear theory   difference\n");
  say("  %4d %11.3g %13.6g", (int)json_object_get_int_member(mode, "mode"),
      json_object_get_double_member(mode, "initial_amplitude"), fitted);
  double theory =
      json_object_get_null_member(mode, "predicted_rate") ? NAN : json_object_get_double_member(mode, "predicted_rate");
  if (!isnan(theory))
    say(" %15.6g", theory);
  if (fabs(theory) > 0)
    say(" %+11.3g%%", 100 * (fitted / theory - 1));
  say("\n");
}

static void tell_summary(const HsRun *run, const char *directory) {
  g_autofree char *text = hs_run_summary(run);
  g_autoptr(JsonNode) root = json_from_string(text, NULL);
  JsonObject *summary = json_node_get_object(root);
  say("%s at t = %g in %.3g s: %ld steps, %ld rejected, %ld remeshes, area drift %.2g\n",
      json_object_get_string_member(summary, "status"), json_object_get_double_member(summary, "time"),
      json_object_get_double_member(summary, "wall_seconds"), (long)json_object_get_int_member(summary, "steps"),
      (long)json_object_get_int_member(summary, "rejected_steps"),
      (long)json_object_get_int_member(summary, "remeshes"), json_object_get_double_member(summary, "area_drift"));
  json_array_foreach_element(json_object_get_array_member(summary, "modes"), tell_mode, NULL);
  say("results are in %s\n", directory);
}

int run_single(HsStudy *study, const char *directory, const Options *options) {
  double end = hs_study_end_time(study);
  g_autoptr(GError) error = NULL;
  catch_interrupts(NULL, NULL);
  g_autoptr(HsRun) run = hs_run_new(study, directory, start_mode(options), &error);
  if (!run)
    return fail_with(error);
  catch_interrupts(interrupt, run);
  Progress progress = progress_start(options->quiet, hs_state_time(hs_run_state(run)) / end);
  do {
    const HsState *state = hs_run_state(run);
    tell_warnings(run, &progress);
    progress_show(&progress, hs_state_time(state) / end, "t = %.4g, step %ld, %d nodes", hs_state_time(state),
                  (long)hs_run_steps(run), hs_state_mesh(state)->n_nodes);
  } while (!caught_signal() && hs_run_step(run) == HS_RUNNING);
  HsStatus status = hs_run_finish(run);
  catch_interrupts(NULL, NULL);
  tell_warnings(run, &progress);
  progress_clear(&progress);
  if (status != HS_COMPLETED)
    say("heleshaw: %s: %s\n", hs_status_name(status), hs_run_reason(run));
  if (!options->quiet)
    tell_summary(run, directory);
  static const int exits[] = {[HS_COMPLETED] = EXIT_DONE, [HS_STOPPED] = EXIT_STOPPED, [HS_FAILED] = EXIT_FAILED};
  return status == HS_INTERRUPTED ? EXIT_SIGNAL + caught_signal() : exits[status];
}
