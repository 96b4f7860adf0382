/* `heleshaw verify` */
#include "cli.h"
#include "report/report.h"
#include "sweep/plan.h"
#include "terminal.h"

static void print_verification(const char *directory, const Options *options) {
  g_autoptr(JsonObject) verification = read_json(directory, VERIFICATION_FILE);
  for (guint i = 0; !options->quiet && i < length_in(verification, "findings"); i++)
    say("verified: %s\n", text_at(verification, "findings", i));
  for (guint i = 0; !options->converge && i < length_in(verification, "warnings"); i++)
    say("heleshaw: warning: %s\n", text_at(verification, "warnings", i));
}

int verify_run(const char *directory, const Options *options) {
  g_autoptr(GError) error = NULL;
  catch_interrupts(NULL, NULL);
  g_autoptr(HsVerification) verification = hs_verification_new_for_orders(directory, HS_ALL_ORDERS, &error);
  if (!verification)
    return fail_with(error);
  if (!options->quiet)
    say("verifying %s against a finer run\n", directory);
  drive_run(hs_verification_run(verification), hs_verification_end(verification), options, TRUE);
  if (!hs_verification_finish(verification, &error)) {
    int status = fail_with(error);
    return caught_signal() ? EXIT_SIGNAL + caught_signal() : status;
  }
  print_verification(directory, options);
  if (!report_run(directory, &error))
    say("heleshaw: warning: %s\n", error->message);
  return EXIT_DONE;
}

int verify_sweep(const char *directory, const Options *options) {
  g_autoptr(JsonObject) plan = plan_read(directory);
  int status = EXIT_DONE;
  for (int index = 0; index < (int)length_in(plan, "cases") && !caught_signal(); index++) {
    g_autoptr(JsonObject) summary = case_summary(plan, directory, index);
    g_autofree char *folder = case_folder(directory, index);
    if (number_in(summary, "steps") > 0 && verify_run(folder, options) != EXIT_DONE)
      status = EXIT_FAILED;
  }
  g_autoptr(GError) error = NULL;
  if (!report_sweep(directory, !options->quiet, NULL, &error))
    return fail_with(error);
  return caught_signal() ? EXIT_SIGNAL + caught_signal() : status;
}
